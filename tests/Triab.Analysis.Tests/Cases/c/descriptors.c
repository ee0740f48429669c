// Descriptors and mappings: lost, closed twice and used after closing, across calls and through structs.
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

struct channel { int fd; int count; };
int watch(int fd);
int consume(int fd);
void note(const char *format, ...);

long size_bad(const char *path)
{
    struct stat info;
    int fd = open(path, O_RDONLY);
    if (fd < 0) return -1;
    if (fstat(fd, &info) != 0) return -1; // expect: resource-leak
    close(fd);
    return info.st_size;
}

long size_ok(const char *path)
{
    struct stat info;
    long size = -1;
    int fd = open(path, O_RDONLY);
    if (fd == -1) goto out;
    if (fstat(fd, &info) == 0) size = info.st_size;
out:
    if (fd >= 0) close(fd);
    return size;
}

static int open_quietly(const char *path)
{
    int fd = open(path, O_RDONLY);
    if (fd < 0) return -errno;
    fcntl(fd, F_SETFD, FD_CLOEXEC);
    return fd;
}

static int is_terminal(int fd) { int size; return ioctl(fd, FIONREAD, &size) == 0 && size > 0; }
static void finish(int fd) { if (fd >= 0) close(fd); }
static void enlist(int fd) { watch(fd); }
static int take_byte(int fd) { char byte; return read(fd, &byte, 1); }

int wrapped_bad(const char *path)
{
    int fd = open_quietly(path);
    if (fd < 0) return fd;
    note("opened %d", fd);
    return is_terminal(fd); // expect: resource-leak
}

int handed_on_ok(const char *path)
{
    int fd = open_quietly(path);
    if (fd >= 0) enlist(fd);
    return fd < 0;
}

int lent_bad(const char *path)
{
    int fd = open(path, O_RDONLY);
    if (fd < 0) return -1;
    if (consume(fd) < 0) return -1; // expect: resource-leak
    close(fd);
    return 0;
}

void twice_bad(const char *path)
{
    int fd = open(path, O_RDONLY);
    finish(fd);
    close(fd); // expect: use-after-close
}

int used_bad(int fd)
{
    close(fd);
    return take_byte(fd); // expect: use-after-close
}

void reset_ok(struct channel *c)
{
    close(c->fd);
    note("closed %d", c->fd);
    c->fd = -1;
    close(c->fd);
    finish(c->fd);
}

static int channel_open(struct channel *c) { c->fd = socket(AF_UNIX, SOCK_STREAM, 0); return c->fd < 0 ? -1 : 0; }
static void channel_close(struct channel *c) { close(c->fd); }

struct channel *channel_new_bad(void)
{
    struct channel *c = malloc(sizeof *c);
    if (!c) return NULL;
    if (channel_open(c) < 0 || listen(c->fd, 1) < 0) {
        free(c);
        return NULL; // expect: resource-leak
    }
    return c;
}

void channel_twice_bad(struct channel *c)
{
    channel_close(c);
    channel_close(c); // expect: use-after-close
}

int channel_ok(void)
{
    struct channel c;
    if (channel_open(&c) < 0) return -1;
    int status = listen(c.fd, 1);
    channel_close(&c);
    return status;
}

int pipe_end_bad(void)
{
    int ends[2];
    if (pipe(ends) != 0) return -1;
    write(ends[1], "x", 1);
    return ends[0]; // expect: resource-leak
}

int pipe_ok(int *ends) { return pipe(ends); }

FILE *stream_bad(const char *path)
{
    int fd = open(path, O_RDONLY);
    if (fd < 0) return NULL;
    return fdopen(fd, "r"); // expect: resource-leak
}

void stream_closed_twice_bad(int fd)
{
    FILE *stream = fdopen(fd, "r");
    if (stream) fclose(stream);
    close(fd); // expect: use-after-close
}

void stream_ok(const char *path)
{
    int fd = open(path, O_RDONLY);
    FILE *stream = fd < 0 ? NULL : fdopen(fd, "r");
    if (stream) fclose(stream);
    else if (fd >= 0) close(fd);
}

void stream_lost_bad(const char *path)
{
    FILE *stream = fopen(path, "r");
    if (stream) fgetc(stream);
} // expect: memory-leak

void redirect_ok(const char *path, int wanted)
{
    int fd = open(path, O_RDWR);
    if (fd < 0) return;
    close(wanted);
    dup2(fd, wanted);
    fsync(wanted);
    if (fd != wanted) close(fd);
    fd = open(path, O_RDWR);
    if (fd > STDERR_FILENO) close(fd);
    close(0);
    open("/dev/null", O_RDONLY);
}

int only_instance_ok(const char *path)
{
    int fd = open(path, O_RDWR);
    if (fd < 0) return 0;
    if (flock(fd, LOCK_EX) == 0) return 1;
    close(fd);
    return 0;
}

int mapping_bad(int mark)
{
    char *area = mmap(NULL, 4096, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (area == MAP_FAILED) return -1;
    if (area[0] != mark) return 0; // expect: resource-leak
    munmap(area, 4096);
    return area[1]; // expect: use-after-close
}

char *mapping_trimmed_ok(void)
{
    char *area = mmap(NULL, 8192, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (area == MAP_FAILED) return NULL;
    munmap(area, 4096);
    area[4096] = 1;
    return area + 4096;
}

int mapping_tested_for_null_bad(int fd)
{
    char *area = mmap(NULL, 4096, PROT_READ, MAP_PRIVATE, fd, 0);
    if (area == NULL) return -1;
    int first = area[0]; // expect: null-dereference
    munmap(area, 4096);
    return first;
}

int open_somehow(const char *path);

int returned_bad(const struct sockaddr *address)
{
    int fd = socket(AF_UNIX, SOCK_STREAM, 0);
    if (fd < 0) return -1;
    if (consume(fd) < 0) { close(fd); return -1; }
    if (bind(fd, address, sizeof *address) < 0) return -1; // expect: resource-leak
    return fd;
}

int stored_bad(struct channel *c)
{
    int fd = socket(AF_UNIX, SOCK_STREAM, 0);
    if (fd < 0) return -1;
    if (consume(fd) < 0) return -1; // expect: resource-leak
    c->fd = fd;
    return 0;
}

int kept_on_success_ok(void)
{
    int fd = socket(AF_UNIX, SOCK_STREAM, 0);
    if (fd < 0) return -1;
    if (watch(fd) < 0) { close(fd); return -1; }
    return 0;
}

int unknown_source_bad(const char *path)
{
    int fd = open_somehow(path);
    if (fd == -1) return -1;
    if (take_byte(fd) < 0) return -1; // expect: resource-leak
    close(fd);
    return 0;
}

int unknown_source_ok(const char *path)
{
    int fd = open_somehow(path);
    if (fd < 0) return fd;
    int status = take_byte(fd);
    close(fd);
    return status;
}
