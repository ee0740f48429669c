/* Runs closures, sorting, regular expressions, JSON, exceptions and coroutines, and prints what they give. */
#include <stdio.h>
#include "duktape.h"

static const char script[] =
    "var out = [], seed = 1;"
    "function next() { return seed = seed * 48271 % 2147483647; }"
    "function tree(depth) { return depth ? {left: tree(depth - 1), right: tree(depth - 1), key: next() % 1000} : null; }"
    "function sum(node) { return node ? node.key + sum(node.left) + sum(node.right) : 0; }"
    "for (var round = 0; round < 100; round++) {"
    "  var words = [];"
    "  for (var i = 0; i < 200; i++) words.push(next().toString(36));"
    "  var text = words.sort().join(' ').replace(/([a-f])(\\d+)/g, function (all, letter, digits) { return digits + letter.toUpperCase(); });"
    "  out.push(text.slice(-40), sum(JSON.parse(JSON.stringify(tree(8)))), Math.sqrt(next()).toFixed(6), new Date(next() * 1000).toISOString());"
    "  try { eval(round % 2 ? 'null.field' : '(1 +'); } catch (error) { out.push(error.name); } finally { Duktape.gc(); }"
    "}"
    "var thread = new Duktape.Thread(function (value) { for (;;) value = Duktape.Thread.yield(value * 2); });"
    "for (var i = 0; i < 20; i++) out.push(Duktape.Thread.resume(thread, i), encodeURIComponent(String.fromCharCode(900 + i)));"
    "out.join('\\n');";

int main(void)
{
    duk_context *context = duk_create_heap_default();
    int status = duk_peval_string(context, script);
    puts(duk_safe_to_string(context, -1));
    duk_destroy_heap(context);
    return status;
}
