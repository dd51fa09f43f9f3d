/* The plugins, as the installer described them in a file beside the library. */
#pragma once

#include "reader.h"
#include "vamp_abi.h"

#define INSTALL_AGAIN "run 'chordfit install-plugin' again"

typedef struct {
    PluginDescriptor descriptor; /* first, so that the host's pointer is also one to the entry */
    const char *recipe;          /* tells the worker which plugin this is */
    unsigned output_count;
    OutputDescriptor *outputs;
} Entry;

typedef struct {
    Arena arena;
    const char **command;
    float min_rate, max_rate;
    unsigned max_channels;
    unsigned entry_count;
    Entry *entries;
} Catalogue;

/* Each descriptor starts as a copy of `common`. A missing or damaged file gives no entries. */
void catalogue_load(Catalogue *catalogue, const PluginDescriptor *common);
void catalogue_free(Catalogue *catalogue);

/* The part of an output that parameters can change: its rate and its bins. */
void read_shape(Reader *reader, OutputDescriptor *output);
