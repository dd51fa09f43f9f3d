#include "session.h"

#include <stdlib.h>
#include <string.h>

enum { START = 1, AUDIO, FINISH, READY, FEATURES, FAILURE };
enum { SAMPLES_A_MESSAGE = 1 << 16, MAX_REPLY_BYTES = 1 << 28 };

#define CANNOT_START "its Python cannot be started, or has lost chordfit; " INSTALL_AGAIN
#define STOPPED "the worker process stopped, so the analysis is incomplete"
#define GARBLED "the worker's reply makes no sense; " INSTALL_AGAIN
#define NO_MEMORY "out of memory"

/* Hosts read this before the start too, when only the defaults are known. */
static void describe_outputs(Session *session)
{
    for (unsigned i = 0; i < session->entry->output_count; i++)
        session->results.outputs[i] = session->entry->outputs[i];
}

Session *session_new(const Entry *entry, const char *const *command, float rate)
{
    Session *session = malloc(sizeof *session);
    if (!session)
        return NULL;
    *session = (Session){.entry = entry, .command = command, .rate = rate};
    Results *results = &session->results;
    unsigned parameters = entry->descriptor.parameterCount, outputs = entry->output_count;
    session->parameters = arena_take(&session->arena, parameters, sizeof(float));
    results->output_count = outputs;
    results->outputs = arena_take(&session->arena, outputs, sizeof *results->outputs);
    results->lists = arena_take(&session->arena, outputs, sizeof *results->lists);
    results->covered = arena_take(&session->arena, outputs, sizeof *results->covered);
    if (!session->parameters || !results->outputs || !results->lists || !results->covered) {
        session_free(session);
        return NULL;
    }
    for (unsigned i = 0; i < parameters; i++)
        session->parameters[i] = entry->descriptor.parameters[i]->defaultValue;
    describe_outputs(session);
    return session;
}

static void stop_worker(Session *session)
{
    if (session->worker)
        worker_stop(session->worker);
    session->worker = NULL;
    session->reply_due = false;
}

void session_free(Session *session)
{
    stop_worker(session);
    arena_free(&session->results.arena);
    arena_free(&session->piece_arena);
    arena_free(&session->arena);
    free(session);
}

static bool fail(Session *session, const char *cause)
{
    snprintf(session->failure, sizeof session->failure, "chordfit error: %s", cause);
    for (char *letter = session->failure; *letter; letter++)
        if (*letter < ' ' || *letter > '~') /* Audacity wants ASCII, and a terminal no controls */
            *letter = '?';
    fprintf(stderr, "%s\n", session->failure);
    stop_worker(session);
    return false;
}

static bool send_header(Session *session, uint32_t kind, size_t size)
{
    uint32_t header[] = {kind, (uint32_t)size};
    return worker_send(session->worker, header, sizeof header);
}

static bool receive(Session *session, uint32_t kind, Arena *arena, Reader *reply)
{
    const char *no_answer = kind == READY ? CANNOT_START : STOPPED;
    uint32_t header[2];
    if (!worker_receive(session->worker, header, sizeof header))
        return fail(session, no_answer);
    if ((header[0] != kind && header[0] != FAILURE) || header[1] > MAX_REPLY_BYTES)
        return fail(session, GARBLED);
    char *bytes = arena_take(arena, header[1], 1);
    if (!bytes)
        return fail(session, NO_MEMORY);
    if (!worker_receive(session->worker, bytes, header[1]))
        return fail(session, no_answer);
    *reply = (Reader){bytes, header[1], arena, false};
    return header[0] == kind || fail(session, read_text(reply));
}

static bool send_start(Session *session)
{
    const char *recipe = session->entry->recipe;
    uint32_t count = session->entry->descriptor.parameterCount;
    struct {
        float rate;
        uint32_t channels, block, parameter_count;
    } audio = {session->rate, session->channels, session->block, count};
    return send_header(session, START, sizeof audio + count * sizeof(float) + strlen(recipe)) &&
           worker_send(session->worker, &audio, sizeof audio) &&
           worker_send(session->worker, session->parameters, count * sizeof(float)) &&
           worker_send(session->worker, recipe, strlen(recipe));
}

static void read_ready(Session *session, Reader *reply)
{
    bool live = read_integer(reply);
    for (unsigned i = 0; i < session->results.output_count; i++)
        if (read_integer(reply))
            read_shape(reply, &session->results.outputs[i]);
    session->blocks_a_message = live ? 1 : (SAMPLES_A_MESSAGE - 1) / session->block + 1;
    size_t samples = (size_t)session->blocks_a_message * session->block * session->channels;
    session->waiting = arena_take(&session->piece_arena, samples, sizeof(float));
    if (!reader_finished(reply) || !session->waiting) {
        describe_outputs(session);
        fail(session, session->waiting ? GARBLED : NO_MEMORY);
    }
}

static void collect(Session *session)
{
    Reader reply;
    if (session->reply_due && receive(session, FEATURES, &session->results.arena, &reply) &&
        !results_read(&session->results, &reply))
        fail(session, GARBLED);
    session->reply_due = false;
}

void session_start(Session *session)
{
    Results *results = &session->results;
    collect(session);
    results_clear(results);
    memset(results->covered, 0, results->output_count * sizeof *results->covered);
    describe_outputs(session);
    arena_free(&session->piece_arena);
    session->blocks_taken = session->blocks_waiting = 0;
    session->failure[0] = 0;

    Reader reply;
    if (!session->worker)
        session->worker = worker_start(session->command);
    if (!session->worker || !send_start(session))
        fail(session, CANNOT_START);
    else if (receive(session, READY, &session->piece_arena, &reply))
        read_ready(session, &reply);
}

/* The reply is left for later, so that the worker computes while the host reads more audio. */
static void request(Session *session, uint32_t kind)
{
    size_t samples = (size_t)session->blocks_waiting * session->block * session->channels;
    session->blocks_waiting = 0;
    collect(session);
    if (!session->worker)
        return;
    session->reply_due = true;
    if (!send_header(session, kind, samples * sizeof(float)) ||
        !worker_send(session->worker, session->waiting, samples * sizeof(float)))
        fail(session, STOPPED);
}

static void interleave(float *target, const float *const *sources, size_t channels, size_t length)
{
    if (channels == 2) { /* the usual case, in a form that compilers vectorize */
        for (size_t i = 0; i < length; i++) {
            target[2 * i] = sources[0][i];
            target[2 * i + 1] = sources[1][i];
        }
        return;
    }
    for (size_t channel = 0; channel < channels; channel++)
        for (size_t i = 0; i < length; i++)
            target[i * channels + channel] = sources[channel][i];
}

FeatureList *session_process(Session *session, const float *const *channels, int64_t nanoseconds)
{
    results_clear(&session->results);
    if (!session->blocks_taken++)
        session->results.origin = nanoseconds;
    if (session->worker) {
        size_t filled = (size_t)session->blocks_waiting * session->block * session->channels;
        interleave(session->waiting + filled, channels, session->channels, session->block);
        if (++session->blocks_waiting == session->blocks_a_message)
            request(session, AUDIO);
        if (session->blocks_a_message == 1)
            collect(session);
    }
    return session->results.lists;
}

FeatureList *session_finish(Session *session)
{
    results_clear(&session->results);
    request(session, FINISH);
    collect(session);
    if (session->failure[0]) {
        double seconds = (double)(session->blocks_taken * session->block) / (double)session->rate;
        results_report(&session->results, session->failure, seconds);
    }
    return session->results.lists;
}
