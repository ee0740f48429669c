// Each function is the `main` of a program of its own.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void set_up(void);

static int one = 1;
static struct { char tag; int *target; int *other; } table = {'t', &one, 0};
int *exported;
extern char *optarg;

int no_arguments(int argc, char **argv) { return argv[1][0] == '-'; } // verify: null-dereference
int counted(int argc, char **argv) { return argc > 1 && argv[1][0] == '-'; } // verify: safe
int tested(int argc, char **argv) { return argv[1] && argv[1][0] == '-' && argv[1][1] == 'v'; } // verify: safe
int empty_word(int argc, char **argv) { return argc > 1 && argv[1][1] == 'v'; } // verify: out-of-bounds
int past_the_end(int argc, char **argv) { return argv[2] != 0; } // verify: out-of-bounds
int names_itself(int argc, char **argv) { printf("usage: %s\n", argv[0]); return strlen(argv[0]) > 3; } // verify: safe
int echoes(int argc, char **argv) { for (int i = 1; i < argc; i++) puts(argv[i]); return 0; } // verify: safe
int echoes_one_more(int argc, char **argv) { for (int i = 1; i <= argc; i++) puts(argv[i]); return 0; } // verify: null-dereference
int copies(int argc, char **argv) { char name[16]; strcpy(name, argv[0]); return 0; } // verify: out-of-bounds
int copies_what_fits(int argc, char **argv) { char name[16]; if (strlen(argv[0]) < 16) strcpy(name, argv[0]); return 0; } // verify: safe
int duplicates(int argc, char **argv) { free(strdup(argv[0])); return 0; } // verify: safe
int frees_a_word(int argc, char **argv) { free(argv[0]); return 0; } // verify: invalid-free
int option(int argc, char **argv) { int *p = 0; return argc == 3 && argv[2][0] == '-' && argv[2][1] == 'x' ? *p : 0; } // verify: null-dereference
int environment(int argc, char **argv, char **envp) { return envp[0][0]; } // verify: null-dereference
int library_global(void) { return optarg[0]; } // verify: unknown
int initialised(void) { return *table.target; } // verify: safe
int initialised_to_null(void) { return *table.other; } // verify: null-dereference
int set_elsewhere(void) { set_up(); return *exported; } // verify: unknown
