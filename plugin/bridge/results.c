#include "results.h"

#include <string.h>

#define NANOSECONDS INT64_C(1000000000)
#define LATEST_SECONDS 1e9

void results_clear(Results *results)
{
    arena_free(&results->arena);
    memset(results->lists, 0, results->output_count * sizeof *results->lists);
}

static int64_t to_nanoseconds(double seconds)
{
    return (int64_t)(seconds * 1e9 + 0.5);
}

/* Makes room for more features at the end of a list. */
static bool extend(Results *results, FeatureList *list, unsigned extra)
{
    size_t old = list->featureCount, count = old + extra;
    FeatureUnion *features = arena_take(&results->arena, 2 * count, sizeof *features);
    if (!features)
        return false;
    for (size_t i = 0; i < old; i++) {
        features[i] = list->features[i];
        features[count + i] = list->features[old + i];
    }
    *list = (FeatureList){(unsigned)count, features};
    return true;
}

static void put(Results *results, unsigned output, unsigned index, int64_t start, int64_t end,
                const float *values, const char *label)
{
    const OutputDescriptor *descriptor = &results->outputs[output];
    FeatureList *list = &results->lists[output];
    int64_t time = results->origin + start, length = descriptor->hasDuration ? end - start : 0;
    list->features[index].v1 = (Feature){
        true, (int)(time / NANOSECONDS), (int)(time % NANOSECONDS), descriptor->binCount, values,
        label};
    list->features[list->featureCount + index].v2 = (FeatureV2){
        descriptor->hasDuration, (int)(length / NANOSECONDS), (int)(length % NANOSECONDS)};
    results->covered[output] = end;
}

static bool read_list(Results *results, unsigned output, Reader *reply)
{
    double span[2];
    size_t bins = results->outputs[output].binCount;
    unsigned count = read_count(reply, sizeof span), first = results->lists[output].featureCount;
    const char *spans = read_array(reply, count, sizeof span);
    const float *values = read_array(reply, count, bins * sizeof *values);
    if (reply->failed || (count && !extend(results, &results->lists[output], count)))
        return false;
    for (unsigned i = 0; i < count; i++) {
        memcpy(span, spans + i * sizeof span, sizeof span);
        if (!(0 <= span[0] && span[0] <= span[1] && span[1] < LATEST_SECONDS))
            return false;
        put(results, output, first + i, to_nanoseconds(span[0]), to_nanoseconds(span[1]),
            values + i * bins, read_text(reply));
    }
    return true;
}

bool results_read(Results *results, Reader *reply)
{
    bool good = true;
    for (unsigned output = 0; good && output < results->output_count; output++)
        good = read_list(results, output, reply);
    if (good && reader_finished(reply))
        return true;
    results_clear(results);
    memset(results->covered, 0, results->output_count * sizeof *results->covered);
    return false;
}

void results_report(Results *results, const char *message, double piece_seconds)
{
    static const float zero = 0;
    int64_t end = to_nanoseconds(piece_seconds);
    for (unsigned output = 0; output < results->output_count; output++) {
        const OutputDescriptor *descriptor = &results->outputs[output];
        FeatureList *list = &results->lists[output];
        int64_t start = results->covered[output] < end ? results->covered[output] : end;
        if (descriptor->sampleType == VARIABLE_RATE && descriptor->binCount <= 1 &&
            extend(results, list, 1))
            put(results, output, list->featureCount - 1, start, end, &zero, message);
    }
}
