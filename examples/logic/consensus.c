// The C form of examples/tri/consensus.tri. Three processes broadcast a vote, and a value with two
// votes is decided. A message is lost when its allocation fails, which broadcast does not survive.
//
//   triab odds examples/logic/consensus.c --function main --fail malloc=0.01

#include <stdlib.h>

long *broadcast(long vote) {
    long *message = malloc(sizeof *message);
    *message = vote;
    return message;
}

void decide(const long *p1, const long *p2, const long *p3, long *decision) {
    if (*p1 == *p2 || *p1 == *p3)
        *decision = *p1;
    else if (*p2 == *p3)
        *decision = *p2;
}

long vote(long v1, long v2, long v3) {
    long *p1 = broadcast(v1);
    long *p2 = broadcast(v2);
    long *p3 = broadcast(v3);
    long decision = 0;
    decide(p1, p2, p3, &decision);
    free(p1);
    free(p2);
    free(p3);
    return decision;
}

int main(void) {
    return vote(7, 7, 9) == 7 ? 0 : 1;
}
