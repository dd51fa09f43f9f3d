#ifdef _WIN32
#include "system.h"

#include <stdlib.h>
#include <wchar.h>
#include <windows.h>

enum { LONGEST_PATH = 4096, LONGEST_COMMAND = 32768, PIPE_BYTES = 1 << 20 };

struct Worker {
    HANDLE pipe, transferred, process, job;
};

FILE *open_beside_library(const char *name)
{
    static const wchar_t in_this_library = 0;
    HMODULE library;
    wchar_t path[LONGEST_PATH];
    DWORD by_address =
        GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT;
    if (!GetModuleHandleExW(by_address, &in_this_library, &library) ||
        !GetModuleFileNameW(library, path, LONGEST_PATH))
        return NULL;
    DWORD shared = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
    HANDLE file = CreateFileW(path, 0, shared, NULL, OPEN_EXISTING, 0, NULL);
    if (file != INVALID_HANDLE_VALUE) {
        GetFinalPathNameByHandleW(file, path, LONGEST_PATH, 0); /* follows a link */
        CloseHandle(file);
    }
    wchar_t *slash = wcsrchr(path, L'\\');
    if (!slash)
        return NULL;
    int room = LONGEST_PATH - (int)(slash + 1 - path);
    return MultiByteToWideChar(CP_UTF8, 0, name, -1, slash + 1, room) ? _wfopen(path, L"rb") : NULL;
}

static void close_handle(HANDLE handle)
{
    if (handle && handle != INVALID_HANDLE_VALUE)
        CloseHandle(handle);
}

static HANDLE open_inheritable(const wchar_t *name)
{
    SECURITY_ATTRIBUTES inheritable = {sizeof inheritable, NULL, TRUE};
    DWORD shared = FILE_SHARE_READ | FILE_SHARE_WRITE;
    return CreateFileW(name, GENERIC_READ | GENERIC_WRITE, shared, &inheritable, OPEN_EXISTING, 0,
                       NULL);
}

/* Only a named pipe goes both ways and can be waited on with a limit. Returns the worker's end. */
static HANDLE open_pipe(Worker *worker)
{
    wchar_t name[80];
    swprintf(name, 80, L"\\\\.\\pipe\\chordfit-%lu-%p", GetCurrentProcessId(), (void *)worker);
    DWORD mode = PIPE_ACCESS_DUPLEX | FILE_FLAG_OVERLAPPED | FILE_FLAG_FIRST_PIPE_INSTANCE;
    worker->pipe = CreateNamedPipeW(name, mode, PIPE_REJECT_REMOTE_CLIENTS, 1, PIPE_BYTES,
                                    PIPE_BYTES, 0, NULL);
    return worker->pipe == INVALID_HANDLE_VALUE ? INVALID_HANDLE_VALUE : open_inheritable(name);
}

/* The job ends the worker when its last handle closes, so also when the host dies. */
static void join_job(Worker *worker)
{
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits = {
        .BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE};
    worker->job = CreateJobObjectW(NULL, NULL);
    SetInformationJobObject(worker->job, JobObjectExtendedLimitInformation, &limits, sizeof limits);
    AssignProcessToJobObject(worker->job, worker->process);
}

static bool spawn(Worker *worker, wchar_t *line, HANDLE channel, HANDLE nowhere)
{
    STARTUPINFOEXW startup = {.StartupInfo = {.cb = sizeof startup,
                                              .dwFlags = STARTF_USESTDHANDLES,
                                              .hStdInput = channel,
                                              .hStdOutput = nowhere,
                                              .hStdError = nowhere}};
    HANDLE inherited[] = {channel, nowhere};
    PROCESS_INFORMATION process;
    SIZE_T size = 0;
    InitializeProcThreadAttributeList(NULL, 1, 0, &size);
    LPPROC_THREAD_ATTRIBUTE_LIST attributes = startup.lpAttributeList = malloc(size);
    if (attributes && InitializeProcThreadAttributeList(attributes, 1, 0, &size)) {
        DWORD flags = CREATE_NO_WINDOW | CREATE_SUSPENDED | EXTENDED_STARTUPINFO_PRESENT;
        if (UpdateProcThreadAttribute(attributes, 0, PROC_THREAD_ATTRIBUTE_HANDLE_LIST, inherited,
                                      sizeof inherited, NULL, NULL) &&
            CreateProcessW(NULL, line, NULL, NULL, TRUE, flags, NULL, NULL, &startup.StartupInfo,
                           &process)) {
            worker->process = process.hProcess;
            join_job(worker);
            ResumeThread(process.hThread);
            CloseHandle(process.hThread);
        }
        DeleteProcThreadAttributeList(attributes);
    }
    free(attributes);
    return worker->process != NULL;
}

/* On Windows the installer writes the command as one line, already quoted. */
Worker *worker_start(const char *const *command)
{
    Worker *worker = calloc(1, sizeof *worker);
    if (!worker)
        return NULL;
    worker->transferred = CreateEventW(NULL, TRUE, FALSE, NULL);
    HANDLE channel = open_pipe(worker), nowhere = open_inheritable(L"NUL");
    wchar_t *line = malloc(LONGEST_COMMAND * sizeof *line);
    bool started = line && worker->transferred && channel != INVALID_HANDLE_VALUE &&
                   MultiByteToWideChar(CP_UTF8, 0, command[0], -1, line, LONGEST_COMMAND) &&
                   spawn(worker, line, channel, nowhere);
    free(line);
    close_handle(channel);
    close_handle(nowhere);
    if (started)
        return worker;
    worker_stop(worker);
    return NULL;
}

static bool transfer(Worker *worker, char *bytes, size_t size, bool sending)
{
    for (DWORD moved = 0; size; bytes += moved, size -= moved) {
        OVERLAPPED pending = {.hEvent = worker->transferred};
        DWORD part = size < PIPE_BYTES ? (DWORD)size : PIPE_BYTES;
        BOOL done = sending ? WriteFile(worker->pipe, bytes, part, NULL, &pending)
                            : ReadFile(worker->pipe, bytes, part, NULL, &pending);
        if (!done && GetLastError() != ERROR_IO_PENDING)
            return false;
        if (!done && WaitForSingleObject(pending.hEvent, PATIENCE_SECONDS * 1000) != WAIT_OBJECT_0)
            CancelIo(worker->pipe);
        if (!GetOverlappedResult(worker->pipe, &pending, &moved, TRUE) || !moved)
            return false;
    }
    return true;
}

bool worker_send(Worker *worker, const void *bytes, size_t size)
{
    return transfer(worker, (char *)bytes, size, true);
}

bool worker_receive(Worker *worker, void *bytes, size_t size)
{
    return transfer(worker, bytes, size, false);
}

void worker_stop(Worker *worker)
{
    close_handle(worker->pipe);
    if (worker->process && WaitForSingleObject(worker->process, EXIT_WAIT_MILLISECONDS))
        TerminateProcess(worker->process, 1);
    close_handle(worker->process);
    close_handle(worker->job);
    close_handle(worker->transferred);
    free(worker);
}
#endif
