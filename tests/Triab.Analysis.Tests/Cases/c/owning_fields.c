// A field that only ever gets new blocks owns them, so a destructor must free it although it cannot see the allocation.
#include <stdlib.h>
#include <string.h>

struct account {
    char *name;
    char *note;
};

struct account *account_new(const char *name, const char *note)
{
    struct account *account = malloc(sizeof *account);
    if (!account)
        return NULL;
    account->name = strdup(name);
    account->note = strdup(note);
    return account;
}

const char *account_note(const struct account *account)
{
    return account->note;
}

void account_free_bad(struct account *account)
{
    free(account->name);
    free(account); // expect: memory-leak (conditional)
}

void account_free_ok(struct account *account)
{
    free(account->name);
    free(account->note);
    free(account);
}

struct cursor {
    int position;
};

struct stream {
    long total;
    struct cursor *cursor;
};

void stream_start_ok(struct stream *stream)
{
    stream->cursor = NULL;
    stream->cursor = calloc(1, sizeof *stream->cursor);
}

void stream_init_ok(struct stream *stream)
{
    stream->cursor = NULL;
}

void stream_end_bad(struct stream *stream)
{
    stream->total += stream->cursor->position;
    stream->cursor = NULL; // expect: memory-leak (conditional)
}

// The caller takes the block before it frees the struct.
struct reply {
    char *body;
    int code;
};

void reply_fill(struct reply *reply, const char *body)
{
    reply->body = strdup(body);
}

char *reply_body(struct reply *reply)
{
    return reply->body;
}

void reply_free_ok(struct reply *reply)
{
    free(reply);
}

// The block lives only for one phase of the struct's life.
struct job {
    char *scratch;
    long steps;
    long limit;
};

void job_begin(struct job *job)
{
    job->scratch = malloc(64);
}

void job_finish(struct job *job)
{
    free(job->scratch);
    job->scratch = NULL;
}

void job_free_ok(struct job *job)
{
    free(job);
}

// A tag says whether there is a block.
struct token {
    int has_text;
    char *text;
};

void token_set(struct token *token, const char *text)
{
    token->text = strdup(text);
    token->has_text = 1;
}

void token_free_ok(struct token *token)
{
    if (token->has_text)
        free(token->text);
    free(token);
}

// Whoever frees one node has gone on to the next.
struct link {
    struct link *next;
};

void link_extend(struct link *link)
{
    link->next = calloc(1, sizeof *link);
}

void link_free_ok(struct link *link)
{
    free(link);
}
