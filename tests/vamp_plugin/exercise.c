/* A host for the sanitizers: exercise LIBRARY ROUNDS. It runs the first plugin, reads every byte
   that it is given, and prints a line of chord labels for each piece. */
#include <dlfcn.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vamp/vamp.h>

enum { RATE = 8000, BLOCK = 4000, BLOCKS = 40 };
static volatile double sink;
static const VampPluginDescriptor *plugin;

static void touch(const char *text)
{
    sink += (double)strlen(text);
}

static void touch_descriptors(VampPluginHandle handle)
{
    touch(plugin->identifier), touch(plugin->name), touch(plugin->description);
    for (unsigned i = 0; i < plugin->parameterCount; i++) {
        const VampParameterDescriptor *p = plugin->parameters[i];
        touch(p->identifier), touch(p->name), touch(p->description), touch(p->unit);
        for (const char **name = p->valueNames; name && *name; name++)
            touch(*name);
        plugin->setParameter(handle, (int)i, plugin->getParameter(handle, (int)i));
    }
    plugin->setParameter(handle, -1, plugin->getParameter(handle, (int)plugin->parameterCount));
    for (unsigned i = 0; i < plugin->getOutputCount(handle); i++) {
        VampOutputDescriptor *output = plugin->getOutputDescriptor(handle, i);
        touch(output->identifier), touch(output->name), touch(output->unit);
        for (unsigned bin = 0; bin < output->binCount; bin++)
            touch(output->binNames[bin]);
        plugin->releaseOutputDescriptor(output);
    }
}

static void take(VampPluginHandle handle, VampFeatureList *lists)
{
    for (unsigned output = 0; output < plugin->getOutputCount(handle); output++) {
        unsigned count = lists[output].featureCount;
        for (unsigned i = 0; i < count; i++) {
            const VampFeature *feature = &lists[output].features[i].v1;
            sink += lists[output].features[count + i].v2.durationSec;
            for (unsigned bin = 0; bin < feature->valueCount; bin++)
                sink += feature->values[bin];
            touch(feature->label);
            if (!output)
                printf("[%.*s]", (int)strcspn(feature->label, "\n"), feature->label);
        }
    }
    plugin->releaseFeatureSet(lists);
}

static void play(VampPluginHandle handle, int blocks)
{
    static float c_major[BLOCK];
    for (int i = 0; i < BLOCK && !c_major[BLOCK - 1]; i++) {
        double turn = 2 * M_PI * i / RATE;
        c_major[i] = (float)(sin(262 * turn) + sin(330 * turn) + sin(392 * turn)) / 4;
    }
    const float *channels[] = {c_major, c_major, c_major};
    for (int i = 0; i < blocks; i++)
        take(handle, plugin->process(handle, channels, i / 2, i % 2 * 500000000));
}

static void finish(VampPluginHandle handle)
{
    take(handle, plugin->getRemainingFeatures(handle));
    puts("");
}

static void run(unsigned channels, int reset)
{
    VampPluginHandle handle = plugin->instantiate(plugin, RATE);
    touch_descriptors(handle);
    play(handle, 1); /* too early, but no reason to crash */
    if (plugin->initialise(handle, channels, BLOCK, BLOCK)) {
        touch_descriptors(handle);
        play(handle, BLOCKS);
        if (reset) {
            plugin->reset(handle);
            play(handle, BLOCKS);
        }
        finish(handle);
        play(handle, reset ? BLOCKS : 0); /* too late */
    }
    plugin->cleanup(handle);
}

int main(int count, char **arguments)
{
    for (int round = 0; count == 3 && round < atoi(arguments[2]); round++) {
        void *library = dlopen(arguments[1], RTLD_NOW);
        if (!library)
            return puts(dlerror()), 1;
        VampGetPluginDescriptorFunction get;
        *(void **)&get = dlsym(library, "vampGetPluginDescriptor");
        if ((plugin = get(VAMP_API_VERSION, 0)))
            run(1 + (unsigned)round % 3, round == 1);
        dlclose(library);
    }
    return 0;
}
