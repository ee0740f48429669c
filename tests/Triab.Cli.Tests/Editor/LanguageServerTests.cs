using Triab.Tests;

namespace Triab.Cli.Tests;

public sealed class LanguageServerTests : IDisposable
{
    private const string User = """
        #include "list.h"

        int known(void) { int *p = 0; return *p; }

        int skip(struct node *node)
        {
            list_drop(node);
            return node->size;
        }

        struct node *make(char *name)
        {
            struct node *node = list_new(name);
            return node;
        }

        """;

    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [Fact]
    public void NeovimShowsFindingsAsTheTextIsEdited()
    {
        _sandbox.Write("include/list.h", """
            #define RELEASE(block) free(block)
            struct node { char *name; int size; };
            struct node *list_new(char *name);
            void list_drop(struct node *node);

            """);
        _sandbox.Write("src/list.c", """
            #include <stdlib.h>
            #include "list.h"

            struct node *list_new(char *name)
            {
                struct node *node = calloc(1, sizeof *node);
                if (node)
                    node->name = name;
                return node;
            }

            void list_drop(struct node *node)
            {
                free(node->name);
                RELEASE(node);
            }

            """);
        _sandbox.Write("build/compile_commands.json", """
            [{"directory": ".", "file": "../src/list.c", "command": "cc -I../include -c ../src/list.c"},
             {"directory": ".", "file": "../src/user.c", "command": "cc -I../include -c ../src/user.c"}]
            """);
        _sandbox.Write("src/user.c", User.Replace("node->size", "0", StringComparison.Ordinal));
        _sandbox.Triab("check", "-p", "build", "-o", "triab-baseline.sarif");
        _sandbox.Write("src/user.c", User);
        Array.ForEach(["XDG_CACHE_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME"], name => _sandbox.Variables[name] = _sandbox.PathOf(".nvim"));

        string script = Repository.PathOf("tests/Triab.Cli.Tests/Editor/session.lua");
        Outcome outcome = _sandbox.Shell($"nvim --headless -u NONE -i NONE -n -S '{script}' </dev/null");

        Assert.True(outcome.Status == 0, outcome.Output + outcome.Error);
        Assert.EndsWith("it shuts down\n", outcome.Output, StringComparison.Ordinal);
    }

    [Fact]
    public void ABadRequestGetsAnErrorAndTheNextAnAnswer()
    {
        string[] messages =
        [
            """{"jsonrpc":"2.0","id":1,"method":"initialize","params":{"rootUri":null,"capabilities":{"window":3}}}""",
            """{"jsonrpc":"2.0","id":2,"method":"textDocument/hover","params":{"position":"here"}}""",
            """{"jsonrpc":"2.0","method":"textDocument/didOpen","params":{"textDocument":{"uri":"untitled:1","text":"x"}}}""",
            """{"jsonrpc":"2.0","id":3,"method":"textDocument/rename","params":{}}""",
            """{"jsonrpc":"2.0","id":4,"method":"shutdown"}""",
        ];
        _sandbox.Write("input", string.Concat(messages.Select(message => $"Content-Length: {message.Length}\r\n\r\n{message}")));

        // The input stays open until the last answer is out.
        Outcome outcome = _sandbox.Shell("""
            touch output
            (cat input; for try in $(seq 600); do grep -q '"id":4' output && break; sleep 0.1; done) | "$TRIAB" lsp >output
            """);

        string answers = _sandbox.Read("output");
        Assert.Matches("""(?s)"hoverProvider":true""", answers);
        Assert.Matches("\"id\":2,\"error\":\\{\"code\":-32602", answers);
        Assert.Matches("\"id\":3,\"error\":\\{\"code\":-32601", answers);
        Assert.DoesNotContain("   at ", answers, StringComparison.Ordinal);
        Assert.Equal((0, ""), (outcome.Status, outcome.Error));
    }

    /// <summary>In a server, that input is the protocol's.</summary>
    [Fact]
    public void CheckingLeavesStandardInputAlone()
    {
        _sandbox.Write("a.c", "int fine(void) { return 0; }\n");

        Assert.Equal("unread\n", _sandbox.Shell("echo unread | { \"$TRIAB\" check a.c; cat; }").Output);
    }

    [Fact]
    public void InputThatIsNoProtocolIsAnError()
    {
        Outcome outcome = _sandbox.Shell("printf 'Content-Length: 5\\r\\n\\r\\nhello' | \"$TRIAB\" lsp");

        Assert.Equal(2, outcome.Status);
        Assert.Contains("Let an editor start 'triab lsp'", outcome.Error, StringComparison.Ordinal);
    }
}
