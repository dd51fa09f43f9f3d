/* One plugin instance's talk with its worker. chordfit/vamp/worker.py lists the messages. */
#pragma once

#include "catalogue.h"
#include "results.h"
#include "system.h"

typedef struct {
    const Entry *entry;
    const char *const *command;
    float rate;
    float *parameters;
    unsigned channels, block; /* 0 until the host has initialised the plugin */
    Results results;
    Arena arena; /* lasts as long as the session */

    Worker *worker; /* NULL before the start, and after a failure */
    char failure[512];
    Arena piece_arena; /* lasts until the next start */
    uint64_t blocks_taken;
    float *waiting; /* interleaved samples that have not been sent */
    unsigned blocks_waiting, blocks_a_message;
    bool reply_due;
} Session;

Session *session_new(const Entry *entry, const char *const *command, float rate);
void session_free(Session *session);

/* These never fail outright: a failure is printed at once, and labelled when the piece ends. */
void session_start(Session *session);
FeatureList *session_process(Session *session, const float *const *channels, int64_t nanoseconds);
FeatureList *session_finish(Session *session);
