#include <cstdio>
#include <cstdlib>

static void check(const int *value)
{
    if (*value % 3 == 0)
        throw 3;
}

static int caught(int rounds)
{
    int sum = 0;
    for (int i = 0; i < rounds; i++) {
        int *a = static_cast<int *>(std::malloc(16));   // expect: to the stack
        int *b = static_cast<int *>(std::malloc(16));   // expect: to the stack
        *a = *b = i;
        try {
            check(a);
        } catch (int thrown) {
            sum += thrown;
        }
        std::free(a);
        sum += *b;
        std::free(b);
    }
    return sum;
}

static int skipped_by_the_handler(int value)
{
    try {
        int *p = static_cast<int *>(std::malloc(16));   // expect: not freed on a path that returns
        *p = value;
        check(p);
        std::free(p);
    } catch (int) {
        return 1;
    }
    return 0;
}

int main()
{
    int *other = new int(2);                            // expect: only malloc and calloc
    std::printf("%d %d\n", caught(100), skipped_by_the_handler(*other));
    delete other;
}
