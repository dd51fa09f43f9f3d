/* The layout of the Vamp C API, version 2. A test compares it with the SDK's vamp/vamp.h. */
#pragma once

enum { ABI_VERSION = 2 };
enum { FIXED_RATE = 1, VARIABLE_RATE = 2 };
enum { TIME_DOMAIN = 0 };

typedef struct {
    const char *identifier, *name, *description, *unit;
    float minValue, maxValue, defaultValue;
    int isQuantized;
    float quantizeStep;
    const char **valueNames;
} ParameterDescriptor;

typedef struct {
    const char *identifier, *name, *description, *unit;
    int hasFixedBinCount;
    unsigned binCount;
    const char **binNames;
    int hasKnownExtents;
    float minValue, maxValue;
    int isQuantized;
    float quantizeStep;
    int sampleType;
    float sampleRate;
    int hasDuration;
} OutputDescriptor;

typedef struct {
    int hasTimestamp, sec, nsec;
    unsigned valueCount;
    const float *values;
    const char *label;
} Feature;

typedef struct {
    int hasDuration, durationSec, durationNsec;
} FeatureV2;

typedef union {
    Feature v1;
    FeatureV2 v2;
} FeatureUnion;

/* `features` holds `featureCount` of v1, and then as many of v2. */
typedef struct {
    unsigned featureCount;
    FeatureUnion *features;
} FeatureList;

typedef struct PluginDescriptor {
    unsigned vampApiVersion;
    const char *identifier, *name, *description, *maker;
    int pluginVersion;
    const char *copyright;
    unsigned parameterCount;
    const ParameterDescriptor **parameters;
    unsigned programCount;
    const char **programs;
    int inputDomain;
    void *(*instantiate)(const struct PluginDescriptor *, float rate);
    void (*cleanup)(void *);
    int (*initialise)(void *, unsigned channels, unsigned step, unsigned block);
    void (*reset)(void *);
    float (*getParameter)(void *, int);
    void (*setParameter)(void *, int, float);
    unsigned (*getCurrentProgram)(void *);
    void (*selectProgram)(void *, unsigned);
    unsigned (*getPreferredStepSize)(void *);
    unsigned (*getPreferredBlockSize)(void *);
    unsigned (*getMinChannelCount)(void *);
    unsigned (*getMaxChannelCount)(void *);
    unsigned (*getOutputCount)(void *);
    OutputDescriptor *(*getOutputDescriptor)(void *, unsigned);
    void (*releaseOutputDescriptor)(OutputDescriptor *);
    FeatureList *(*process)(void *, const float *const *channels, int sec, int nsec);
    FeatureList *(*getRemainingFeatures)(void *);
    void (*releaseFeatureSet)(FeatureList *);
} PluginDescriptor;
