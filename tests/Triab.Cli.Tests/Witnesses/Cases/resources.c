// Each witness must reproduce its finding, and run clean once FIXED is defined.
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#ifdef FIXED
#define FAULTY 0
#else
#define FAULTY 1
#endif

struct channel { int size; int descriptor; pthread_mutex_t lock; };

int lost_on_failure(const char *path, char *buffer) {
    int descriptor = open(path, O_RDONLY);
    if (descriptor < 0) return -1;
    if (read(descriptor, buffer, 4) != 4) {
        if (!FAULTY) close(descriptor);
        return -1;
    }
    return close(descriptor);
}

int never_stored(struct channel *channel, const char *path) {
    int descriptor = open(path, O_RDONLY);
    if (descriptor < 0) return -1;
    if (!FAULTY) channel->descriptor = descriptor;
    return 0;
}

int one_end_of_a_pipe(void) {
    int ends[2];
    if (pipe(ends) != 0) return -1;
    close(ends[0]);
    return FAULTY ? -2 : ends[1];
}

int lost_mapping(int descriptor) {
    char *bytes = mmap(NULL, 64, PROT_READ, MAP_PRIVATE, descriptor, 0);
    if (bytes == MAP_FAILED) return -1;
    if (!FAULTY) munmap(bytes, 64);
    return 0;
}

void written_after_close(struct channel *channel, int other) {
    close(other);
    if (FAULTY) close(channel->descriptor);
    write(channel->descriptor, "x", 1);
}

void closed_with_its_stream(const char *path) {
    int descriptor = open(path, O_RDONLY);
    if (descriptor < 0) return;
    FILE *stream = fdopen(descriptor, "r");
    if (stream) fclose(stream);
    if (FAULTY || !stream) close(descriptor);
}

int kept_on_failure(struct channel *channel) {
    pthread_mutex_lock(&channel->lock);
    if (channel->size == 3) {
        if (!FAULTY) pthread_mutex_unlock(&channel->lock);
        return -1;
    }
    pthread_mutex_unlock(&channel->lock);
    return 0;
}

void locked_twice(struct channel *channel) {
    pthread_mutex_lock(&channel->lock);
    if (FAULTY && channel->size > 7) pthread_mutex_lock(&channel->lock);
}

void unlocked_twice(struct channel *channel) {
    if (pthread_mutex_trylock(&channel->lock) != 0) return;
    if (FAULTY && channel->size > 7) pthread_mutex_unlock(&channel->lock);
    pthread_mutex_unlock(&channel->lock);
}
