/* Builds the lists of features that a host gets. */
#pragma once

#include "reader.h"
#include "vamp_abi.h"

typedef struct {
    unsigned output_count;
    OutputDescriptor *outputs;
    FeatureList *lists; /* one an output; valid until results_clear */
    int64_t *covered;   /* for each output, the nanoseconds up to which it has features */
    int64_t origin;     /* the host's time of the piece's first sample, in nanoseconds */
    Arena arena;
} Results;

void results_clear(Results *results);
/* Appends the features of a worker's reply. */
bool results_read(Results *results, Reader *reply);
/* Puts `message` on the rest of the piece, in each output that hosts show with labels. */
void results_report(Results *results, const char *message, double piece_seconds);
