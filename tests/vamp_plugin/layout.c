/* Compiles only if the bridge's structs are laid out as the Vamp SDK's. */
#include <stddef.h>
#include <vamp/vamp.h>

#include "vamp_abi.h"

#define SAME(a, b) _Static_assert((int)(a) == (int)(b), #a)
#define FIELD(name)                                                                                \
    SAME(offsetof(STRUCT(), name), offsetof(STRUCT(Vamp), name));                                  \
    SAME(sizeof((STRUCT() *)0)->name, sizeof((STRUCT(Vamp) *)0)->name);
#define WHOLE SAME(sizeof(STRUCT()), sizeof(STRUCT(Vamp)));

SAME(ABI_VERSION, VAMP_API_VERSION);
SAME(FIXED_RATE, vampFixedSampleRate);
SAME(VARIABLE_RATE, vampVariableSampleRate);
SAME(TIME_DOMAIN, vampTimeDomain);

#define STRUCT(prefix) prefix##ParameterDescriptor
WHOLE FIELD(identifier) FIELD(name) FIELD(description) FIELD(unit) FIELD(minValue) FIELD(maxValue)
FIELD(defaultValue) FIELD(isQuantized) FIELD(quantizeStep) FIELD(valueNames)
#undef STRUCT

#define STRUCT(prefix) prefix##OutputDescriptor
WHOLE FIELD(identifier) FIELD(name) FIELD(description) FIELD(unit) FIELD(hasFixedBinCount)
FIELD(binCount) FIELD(binNames) FIELD(hasKnownExtents) FIELD(minValue) FIELD(maxValue)
FIELD(isQuantized) FIELD(quantizeStep) FIELD(sampleType) FIELD(sampleRate) FIELD(hasDuration)
#undef STRUCT

#define STRUCT(prefix) prefix##Feature
WHOLE FIELD(hasTimestamp) FIELD(sec) FIELD(nsec) FIELD(valueCount) FIELD(values) FIELD(label)
#undef STRUCT

#define STRUCT(prefix) prefix##FeatureV2
WHOLE FIELD(hasDuration) FIELD(durationSec) FIELD(durationNsec)
#undef STRUCT

#define STRUCT(prefix) prefix##FeatureUnion
WHOLE FIELD(v1) FIELD(v2)
#undef STRUCT

#define STRUCT(prefix) prefix##FeatureList
WHOLE FIELD(featureCount) FIELD(features)
#undef STRUCT

#define STRUCT(prefix) prefix##PluginDescriptor
WHOLE FIELD(vampApiVersion) FIELD(identifier) FIELD(name) FIELD(description) FIELD(maker)
FIELD(pluginVersion) FIELD(copyright) FIELD(parameterCount) FIELD(parameters) FIELD(programCount)
FIELD(programs) FIELD(inputDomain) FIELD(instantiate) FIELD(cleanup) FIELD(initialise) FIELD(reset)
FIELD(getParameter) FIELD(setParameter) FIELD(getCurrentProgram) FIELD(selectProgram)
FIELD(getPreferredStepSize) FIELD(getPreferredBlockSize) FIELD(getMinChannelCount)
FIELD(getMaxChannelCount) FIELD(getOutputCount) FIELD(getOutputDescriptor)
FIELD(releaseOutputDescriptor) FIELD(process) FIELD(getRemainingFeatures) FIELD(releaseFeatureSet)
#undef STRUCT
