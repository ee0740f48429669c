#include <fcntl.h>
#include <unistd.h>

int first_byte(const char *path)
{
    unsigned char byte;
    int fd = open(path, O_RDONLY);
    if (fd < 0)
        return -1;
    int result = read(fd, &byte, 1) == 1 ? byte : -1;
    close(fd);
    return result;
}
