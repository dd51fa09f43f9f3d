#include "catalogue.h"

#include <string.h>

#include "system.h"

#define FILE_NAME "chordfit.plugins"
#define FORMAT_NAME "chordfit-plugins"
enum { FORMAT_VERSION = 1, MAX_FILE_BYTES = 1 << 24 };

void read_shape(Reader *reader, OutputDescriptor *output)
{
    output->sampleRate = read_float(reader);
    output->sampleType = output->sampleRate > 0 ? FIXED_RATE : VARIABLE_RATE;
    output->hasFixedBinCount = true;
    output->binNames = read_texts(reader, &output->binCount);
}

static void read_output(Reader *reader, OutputDescriptor *output)
{
    output->identifier = read_text(reader);
    output->name = read_text(reader);
    output->description = read_text(reader);
    output->unit = read_text(reader);
    output->hasDuration = read_integer(reader) != 0;
    read_shape(reader, output);
}

static void read_parameter(Reader *reader, ParameterDescriptor *parameter)
{
    parameter->identifier = read_text(reader);
    parameter->name = read_text(reader);
    parameter->description = read_text(reader);
    parameter->unit = read_text(reader);
    parameter->minValue = read_float(reader);
    parameter->maxValue = read_float(reader);
    parameter->defaultValue = read_float(reader);
    parameter->quantizeStep = read_float(reader);
    parameter->isQuantized = parameter->quantizeStep > 0;
    unsigned count;
    const char **names = read_texts(reader, &count);
    parameter->valueNames = count ? names : NULL;
}

static void read_entry(Reader *reader, Entry *entry)
{
    PluginDescriptor *plugin = &entry->descriptor;
    plugin->identifier = read_text(reader);
    plugin->name = read_text(reader);
    plugin->description = read_text(reader);
    plugin->pluginVersion = (int)read_integer(reader);
    entry->recipe = read_text(reader);

    unsigned count = read_count(reader, 4);
    ParameterDescriptor *parameters = reader_room(reader, &count, sizeof *parameters);
    plugin->parameters = reader_room(reader, &count, sizeof *plugin->parameters);
    plugin->parameterCount = count;
    for (unsigned i = 0; i < count; i++) {
        read_parameter(reader, &parameters[i]);
        plugin->parameters[i] = &parameters[i];
    }

    entry->output_count = read_count(reader, 4);
    entry->outputs = reader_room(reader, &entry->output_count, sizeof *entry->outputs);
    for (unsigned i = 0; i < entry->output_count; i++)
        read_output(reader, &entry->outputs[i]);
}

static bool read_catalogue(Reader *reader, Catalogue *catalogue, const PluginDescriptor *common)
{
    if (strcmp(read_text(reader), FORMAT_NAME) || read_integer(reader) != FORMAT_VERSION)
        return false;
    unsigned arguments;
    catalogue->command = read_texts(reader, &arguments);
    catalogue->min_rate = read_float(reader);
    catalogue->max_rate = read_float(reader);
    catalogue->max_channels = read_integer(reader);
    catalogue->entry_count = read_count(reader, 4);
    catalogue->entries = reader_room(reader, &catalogue->entry_count, sizeof(Entry));
    for (unsigned i = 0; i < catalogue->entry_count; i++) {
        catalogue->entries[i].descriptor = *common;
        read_entry(reader, &catalogue->entries[i]);
    }
    return arguments && reader_finished(reader);
}

static Reader read_file(Arena *arena)
{
    Reader reader = {.arena = arena, .failed = true};
    FILE *file = open_beside_library(FILE_NAME);
    if (!file)
        return reader;
    long size = fseek(file, 0, SEEK_END) ? -1 : ftell(file);
    char *bytes = size > 0 && size <= MAX_FILE_BYTES ? arena_take(arena, (size_t)size, 1) : NULL;
    if (bytes && !fseek(file, 0, SEEK_SET))
        reader = (Reader){bytes, fread(bytes, 1, (size_t)size, file), arena, false};
    fclose(file);
    return reader;
}

void catalogue_load(Catalogue *catalogue, const PluginDescriptor *common)
{
    Reader reader = read_file(&catalogue->arena);
    if (!read_catalogue(&reader, catalogue, common)) {
        fputs("chordfit error: " FILE_NAME " is missing or damaged; " INSTALL_AGAIN "\n", stderr);
        catalogue_free(catalogue);
    }
}

void catalogue_free(Catalogue *catalogue)
{
    arena_free(&catalogue->arena);
    *catalogue = (Catalogue){0};
}
