using System.Text.RegularExpressions;

namespace Triab.Dependence.Tests.Native;

/// <summary>
/// Random whole programs with globals, aliases and callbacks, made of <see cref="CGenerator"/>'s functions. They have no undefined
/// behaviour, even with some statements deleted or changed: every pointer is valid from its declaration on.
/// </summary>
internal static partial class CProgram
{
    /// <summary>Declares the library, and the functions of <c>driver.c</c>, which the analysis does not see.</summary>
    public const string Header = """
        #include <errno.h>
        #include <stdio.h>
        #include <stdlib.h>
        #include <string.h>
        #include <unistd.h>
        typedef int action(int, int, int, int *);
        void keep(action *);
        int fire(int);
        void note(int);
        void _assert(int, int);
        #ifndef NATIVE
        #define SEE(value) { int seen = value; }
        #define CONSTRUCTOR __attribute__((constructor))
        #define DESTRUCTOR __attribute__((destructor))
        #define OUTSIDE(body) ;
        #endif

        """;

    /// <summary>Here and in the functions, a decimal digit may be changed, and a hexadecimal number may not.</summary>
    private const string Globals = """
        static int g = 2;
        static int h[0x4] = {
            1,
            3,
        };
        static const int table[0x2] = { 2, 1 };
        static int count = 1;
        static struct { int left, right; } pair = { 3, 2 };
        static int *alias = &g;
        static void put(int *p, int v) {
        *p = v;
         }
        static int twice(int v) { return v * 0x2; }
        static int bump(void) { return ++g; }

        """;

    private const string Hooks = """
        static action *hook = first;
        static int order(const void *l, const void *r) { return second(*(const int *)l, *(const int *)r, 0x0, h); }
        static int (*comparer)(const void *, const void *) = order;

        """;

    private static readonly string[] Places = ["*alias", "*q", "count", "pair.left", "pair.right"];

    private static readonly string[] Aliases =
    [
        "alias = &h[1];", "alias = &g;", "alias = calloc(0x1, sizeof(int));", "p = q;", "p = alias;", "p = &pair.right;",
        "@p = table[@v & 0x1];", "memcpy(&pair, h, sizeof pair);",
    ];

    private static readonly string[] Callbacks =
    [
        "@v = hook(@e, b, c, p);", "@v = fire(@e);", "qsort(v, 0x4, sizeof(int), order);", "qsort(v, 0x4, sizeof(int), comparer);",
    ];

    private static readonly string[] Outputs =
    [
        "note(@e);", "narrow(@v + 0x80);", "_assert(1, 2);", "printf(\"%d\", @e);",
        "switch ((unsigned __int128)(@v & 0x3) << 0x40) { case (unsigned __int128)1 << 0x40: note(0x9); }",
    ];

    private static readonly string[][] Library =
    [
        [],
        [
            "errno = 0;", "@v = errno;", "@p = errno;", "free(malloc(@v & 0x1 ? (size_t)-0x1 : 0x8));", "close(-0x1);",
            "strtol(@v & 0x1 ? \"99999999999999999999\" : \"7\", NULL, 0xA);", "@v = snprintf(NULL, 0x0, \"%m\");",
        ],
        [
            "printf(\"%d\", @e);", "puts(\"\");", "putchar('.');", "fputs(\"..\", stdout);", "@v = ftell(stdout);", "@p = ftell(stdout);",
        ],
        [
            "getchar();", "@v = getchar();", "@v = fgetc(stdin);", "fseek(stdin, @v & 0x7, SEEK_SET);", "@v = ftell(stdin);",
            "fread(v, 0x1, 0x2, stdin);", "scanf(\"%1d\", p);",
        ],
        ["srand(@e);", "rand();", "@v = rand() & 0x7;"],
    ];

    /// <summary>
    /// A program for <c>slice</c>, with <c>SEE</c> lines as criteria. The driver calls <c>start</c>, which stands for <c>main</c>, or if
    /// there is none, <c>entry</c> twice.
    /// </summary>
    public static string ToSlice(int seed)
    {
        string[] common = [.. Aliases, .. Library[seed % Library.Length], "SEE(@e);", "SEE(@p);"];
        string[] leaves = [.. common, .. seed % 4 == 0 ? ["if (@e == 3) exit(0x0);"] : Array.Empty<string>()];
        string[] calls = [.. leaves, .. Callbacks, "hook = second;", "keep(first);", "keep(hook);"];
        bool hasMain = seed % 3 != 0;
        return Globals + Function(seed, "first", 0, leaves) + Function(seed, "second", 0, leaves) + Hooks
            + Function(seed, "before", 0, [.. common, "keep(second);"]) + Function(seed, "after", 0, common)
            + Function(seed, "helper", 1, calls) + Function(seed, "work", 2, [.. calls, "@v = helper(@e, b, a, p);", "helper(c, b, a, v);"])
            + "CONSTRUCTOR static void early(void) {\nbefore(1, 2, 3, &count);\n }\n"
            + $"{(seed % 2 == 0 ? "DESTRUCTOR " : "")}static void late(void) {{\nafter(3, 2, 1, &g);\n }}\n"
            + $"int {(hasMain ? "start" : "entry")}(int a, int b) {{\n{(seed % 2 == 0 ? "" : "atexit(late);\n")}"
            + "a = work(a, b, 1, &h[3]);\nSEE(a + g);\nreturn 0x0;\n }\n";
    }

    /// <summary>
    /// A program for <c>diff</c> in parts, of which the last is not to be edited. The driver calls <c>early</c>, <c>entry</c> and
    /// <c>late</c>, which shows the globals.
    /// </summary>
    public static string[] ToCompare(int seed)
    {
        // Each program dwells on one kind of callback and one kind of output, so that an edit often meets them.
        string output = Outputs[seed % Outputs.Length];
        string callback = Callbacks[seed % Callbacks.Length];
        string[] leaves = [.. Aliases, .. Enumerable.Repeat(output, Aliases.Length)];
        string[] calls = [.. leaves, .. Enumerable.Repeat(callback, Aliases.Length)];
        return
        [
            Globals + "void narrow(signed char x) OUTSIDE({ note(x); })\n",
            Function(seed, "first", 0, leaves), Function(seed, "second", 0, leaves),
            Hooks.Replace(" = first", "").Replace(" = order", ""),
            Function(seed, "helper", 1, calls),
            Function(seed, "work", 1, [.. calls, "@v = helper(@e, b, a, p);"]),
            """
            int entry(int a, int b) { return work(helper(a, 2, b, &g), b, 1, &h[3]); }
            void early(void) { hook = first; comparer = order; keep(KEPT); }
            void late(void) { note(h[0]); note(h[1]); note(h[2]); note(h[3]); note(g); note(count); note(*alias);
                note(pair.left); note(pair.right); }

            """.Replace("KEPT", seed % 3 == 0 ? "first" : "second"),
        ];
    }

    /// <summary>Gives the program's own names a suffix, so that many fit in one file.</summary>
    public static string Rename(string program, string suffix) => OwnName().Replace(program, $"$1_{suffix}");

    private static string Function(int seed, string name, int depth, string[] statements) =>
        new CGenerator((seed * 1000) + name.Sum(letter => letter)) { Depth = depth, Places = Places, Statements = statements }
            .Generate($"static {name}", ", int *q");

    [GeneratedRegex(@"(?<![.\w])(g|h|table|count|pair|alias|put|twice|bump|hook|order|comparer|narrow|helper|work|before|after"
        + @"|early|late|start|entry|first|second)\b")]
    private static partial Regex OwnName();
}
