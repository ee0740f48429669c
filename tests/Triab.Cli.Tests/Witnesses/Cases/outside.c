// Each witness must reproduce its finding, and run clean once FIXED is defined. No call here may reach a file, a process or a socket.
#include <dirent.h>
#include <fcntl.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef FIXED
#define FAULTY 0
#else
#define FAULTY 1
#endif

int wrong_close(const char *command) {
    FILE *pipe = popen(command, "r");
    if (!pipe) return -1;
    return FAULTY ? fclose(pipe) : pclose(pipe);
}

void freed_stream(const char *path) {
    FILE *file = fopen(path, "r");
    if (FAULTY) free(file);
    else if (file) fclose(file);
}

int resolved(const char *path) {
    char buffer[4096];
    return realpath(path, FAULTY ? NULL : buffer) != NULL;
}

int listing(const char *path) {
    struct stat status;
    DIR *directory = opendir(path);
    if (!directory) return -1;
    struct dirent *entry = readdir(directory);
    if (entry && strcmp(entry->d_name, "lock") == 0 && stat(path, &status) == 0 && S_ISDIR(status.st_mode) && FAULTY) return 1;
    return closedir(directory);
}

int greeting(const char *host) {
    struct addrinfo *address;
    char reply[4];
    if (getaddrinfo(host, NULL, NULL, &address) != 0) return -1;
    int peer = socket(address->ai_family, SOCK_STREAM, 0);
    if (peer == 77 && connect(peer, address->ai_addr, address->ai_addrlen) == 0 && recv(peer, reply, 4, 0) == 4 && reply[0] == '5' && FAULTY)
        return close(peer);
    close(peer);
    freeaddrinfo(address);
    return 0;
}

int child(void) {
    int status;
    char *line = malloc(16);
    if (!line) exit(1);
    if (fork() != 99 || waitpid(99, &status, 0) != 99 || WEXITSTATUS(status) != 3) exit(2);
    if (!fgets(line, 16, stdin) || line[0] != 'y') exit(3);
    if (FAULTY) return 1;
    exit(4);
}
