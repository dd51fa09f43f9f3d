"""What the page, the chart and the plot are made of."""
