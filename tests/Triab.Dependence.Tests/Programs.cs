using System.Text.RegularExpressions;
using Triab.Dependence.Representation;
using Triab.Formats.Tri;
using Triab.Ir;
using Triab.Ir.Interpreter;
using Triab.Ir.Passes;
using Triab.Tests;
using Triab.Workspace;

namespace Triab.Dependence.Tests;

/// <summary>Makes, edits and runs the programs of the property tests.</summary>
internal static partial class Programs
{
    public static string Scalar(int seed, bool freeLoops = true) =>
        new TriGenerator(seed) { Heap = false, Stops = false, FreeLoops = freeLoops, Statements = 7, Depth = 3 }.Generate();

    public static TriProgram Parse(string text) => TriReader.Parse(text, "test.tri");

    public static RepresentationGraph Graph(string text, params string[] outputs) =>
        RepresentationGraph.Of(Parse(text).Procedures[^1], "test.tri", outputs is [] ? null : outputs);

    public static Module Load(string text)
    {
        Module module = TriReader.Read(text, "test.tri");
        Pipeline.PrepareForAnalysis(module);
        return module;
    }

    public static Module Compile(string path, params string[] flags) =>
        new Loader(new LoadOptions { CompilerFlags = flags }, default).Load(path);

    public static string CasePath(string name) => Repository.PathOf($"tests/Triab.Dependence.Tests/Cases/{name}");

    public static Function Named(this Module module, string name) => module.Functions.Single(function => function.Name == name);

    public static long InputOf(string name, int seed) => new Random((seed * 131) + name.Sum(letter => letter)).Next(-3, 6);

    public static RunResult Run(Module module, int seed, Host host = null) => Run(module, seed, host, out _);

    public static RunResult Run(Module module, int seed, Host host, out Machine machine)
    {
        Function main = module.Named("main");
        machine = new Machine(module, host ?? new Host { StepLimit = 5000 });
        return machine.Run(main, [.. main.Parameters.Select(parameter => new ConcreteValue(InputOf(parameter.Name, seed)))]);
    }

    /// <summary>Changes a token, or moves, repeats or drops a line that holds a whole statement.</summary>
    public static string Edit(string text, Random random)
    {
        List<string> lines = [.. text.Split('\n')];
        int[] simple = [.. Enumerable.Range(0, lines.Count)
            .Where(at => lines[at].EndsWith(';') && !lines[at].Contains('{') && !lines[at].Contains("return"))];
        int kind = simple.Length == 0 ? 0 : random.Next(5);
        if (kind < 2)
        {
            Match[] tokens = [.. Token().Matches(text).Where(token => token.Groups[1].Success)];
            if (tokens is [])
            {
                return text;
            }

            Match token = tokens[random.Next(tokens.Length)];
            string[] choices = token.Value[0] switch
            {
                >= 'a' and <= 'c' => ["a", "b", "c"],
                >= '0' and <= '9' => ["0", "1", "2", "3"],
                '+' or '-' or '*' => ["+", "-", "*"],
                '&' or '|' => ["&&", "||"],
                _ => ["<", "<=", "==", "!=", ">", ">="],
            };
            return text[..token.Index] + choices[random.Next(choices.Length)] + text[(token.Index + token.Length)..];
        }

        int from = simple[random.Next(simple.Length)];
        string line = lines[from];
        if (kind != 2)
        {
            lines[from] = "";
        }

        int to = Math.Clamp(from + random.Next(-3, 5), lines.FindLastIndex(from,
            each => each.StartsWith("proc", StringComparison.Ordinal)) + 1, lines.FindIndex(from, each => each == "}"));
        lines.InsertRange(to, kind == 3 ? [] : [line]);
        return string.Join('\n', lines);
    }

    /// <summary>A jump that was moved out of its loop does not compile.</summary>
    public static bool MovesJump(string text, string edit)
    {
        static IEnumerable<int> Places(string source) =>
            Regex.Matches(source, "break;$|continue;$", RegexOptions.Multiline)
                .Select(jump => source[..jump.Index].Count(each => each is '{' or '}'));

        return Places(edit).Except(Places(text)).Any();
    }

    [GeneratedRegex(@"^proc.*|^int .*|(\b[abc]\b|\b\d\b|(?<= )(?:[-+*<>]|[<>=!]=|&&|\|\|)(?= [^{]))", RegexOptions.Multiline)]
    private static partial Regex Token();
}
