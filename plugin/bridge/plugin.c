/* The library that Vamp hosts load. It knows no method: the catalogue describes the plugins,
   and a Python worker, started at `initialise`, runs them. */
#include <stdatomic.h>

#include "session.h"

#ifdef _WIN32
#define EXPORTED __declspec(dllexport)
#else
#define EXPORTED __attribute__((visibility("default")))
#endif

enum { PREFERRED_BLOCK = 2048, MAX_BLOCK = 1 << 20 };

static Catalogue catalogue;
static atomic_int instances;

static void *instantiate(const PluginDescriptor *descriptor, float rate)
{
    Session *session = session_new((const Entry *)descriptor, catalogue.command, rate);
    instances += session != NULL;
    return session;
}

static void cleanup(void *session)
{
    if (session) {
        session_free(session);
        instances--;
    }
}

/* Only audio that we cannot take is refused. Hosts do not show why a plugin refused, so every
   other failure becomes a label. */
static int initialise(void *handle, unsigned channels, unsigned step, unsigned block)
{
    Session *session = handle;
    if (!(catalogue.min_rate <= session->rate && session->rate <= catalogue.max_rate)) {
        fprintf(stderr, "chordfit error: the sample rate must be from %g to %g Hz\n",
                (double)catalogue.min_rate, (double)catalogue.max_rate);
    } else if (channels < 1 || channels > catalogue.max_channels) {
        fprintf(stderr, "chordfit error: there must be 1 to %u channels\n", catalogue.max_channels);
    } else if (step != block || block < 1 || block > MAX_BLOCK) {
        fprintf(stderr, "chordfit error: step and block size must be equal, and %d at most\n",
                MAX_BLOCK);
    } else {
        session->channels = channels;
        session->block = block;
        session_start(session);
        return true;
    }
    return false;
}

static void reset(void *handle)
{
    Session *session = handle;
    if (session->block && (session->worker || session->blocks_taken))
        session_start(session);
}

static float *parameter(Session *session, int index)
{
    bool known = index >= 0 && (unsigned)index < session->entry->descriptor.parameterCount;
    return known ? &session->parameters[index] : NULL;
}

static float get_parameter(void *session, int index)
{
    const float *value = parameter(session, index);
    return value ? *value : 0;
}

static void set_parameter(void *session, int index, float new_value)
{
    float *value = parameter(session, index);
    if (value)
        *value = new_value;
}

static OutputDescriptor *get_output(void *handle, unsigned index)
{
    Session *session = handle;
    if (index >= session->results.output_count)
        return NULL;
    OutputDescriptor *output = &session->results.outputs[index];
    if (output->sampleType == VARIABLE_RATE)
        output->sampleRate = session->rate; /* hosts round times to this */
    return output;
}

static FeatureList *process(void *session, const float *const *channels, int sec, int nsec)
{
    return session_process(session, channels, sec * INT64_C(1000000000) + nsec);
}

static FeatureList *get_remaining_features(void *session) { return session_finish(session); }
static unsigned output_count(void *session) { return ((Session *)session)->results.output_count; }
static unsigned preferred_block(void *session) { return (void)session, PREFERRED_BLOCK; }
static unsigned same_as_block(void *session) { return (void)session, 0; }
static unsigned min_channels(void *session) { return (void)session, 1; }
static unsigned max_channels(void *session) { return (void)session, catalogue.max_channels; }
static unsigned current_program(void *session) { return (void)session, 0; }
static void select_program(void *session, unsigned program) { (void)session, (void)program; }
/* The session owns these, until its next call. */
static void release_output(OutputDescriptor *output) { (void)output; }
static void release_features(FeatureList *lists) { (void)lists; }

static const PluginDescriptor COMMON = {
    .vampApiVersion = ABI_VERSION,
    .maker = "chordfit",
    .copyright = "MIT licence",
    .inputDomain = TIME_DOMAIN,
    .instantiate = instantiate,
    .cleanup = cleanup,
    .initialise = initialise,
    .reset = reset,
    .getParameter = get_parameter,
    .setParameter = set_parameter,
    .getCurrentProgram = current_program,
    .selectProgram = select_program,
    .getPreferredStepSize = same_as_block,
    .getPreferredBlockSize = preferred_block,
    .getMinChannelCount = min_channels,
    .getMaxChannelCount = max_channels,
    .getOutputCount = output_count,
    .getOutputDescriptor = get_output,
    .releaseOutputDescriptor = release_output,
    .process = process,
    .getRemainingFeatures = get_remaining_features,
    .releaseFeatureSet = release_features,
};

__attribute__((constructor)) static void load(void)
{
    catalogue_load(&catalogue, &COMMON);
}

/* This also runs when the host exits, perhaps while one of its threads still uses a plugin. */
__attribute__((destructor)) static void unload(void)
{
    if (!instances)
        catalogue_free(&catalogue);
}

EXPORTED const PluginDescriptor *vampGetPluginDescriptor(unsigned host_version, unsigned index)
{
    bool offered = host_version >= ABI_VERSION && index < catalogue.entry_count;
    return offered ? &catalogue.entries[index].descriptor : NULL;
}
