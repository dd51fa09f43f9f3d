/* What differs between operating systems: see system_posix.c and system_windows.c. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

/* A worker that neither reads nor answers for this long counts as dead. */
#ifndef PATIENCE_SECONDS
#define PATIENCE_SECONDS 120
#endif
enum { EXIT_WAIT_MILLISECONDS = 500 };

/* Opens a file in the library's own folder, wherever a link to the library lies. */
FILE *open_beside_library(const char *name);

/* A process whose standard input is a two-way channel to us, and whose output is dropped. */
typedef struct Worker Worker;

Worker *worker_start(const char *const *command);
bool worker_send(Worker *worker, const void *bytes, size_t size);
bool worker_receive(Worker *worker, void *bytes, size_t size);
/* Ends the process, by force if need be, and frees `worker`. */
void worker_stop(Worker *worker);
