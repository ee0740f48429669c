using System.Diagnostics;
using System.Text.RegularExpressions;
using Triab.Ir;
using Triab.Proving;
using Triab.Tests;
using Xunit.Abstractions;

namespace Triab.Analysis.Tests.Proving;

/// <summary>AddressSanitizer is the oracle: no mutant of a list program that fails under it may be called safe.</summary>
public sealed class MutantTests(ITestOutputHelper output) : IDisposable
{
    private static readonly (string Pattern, string Replacement)[] Mutations =
    [
        (@"(?m)^ +(?!struct|int|long|if|for|while|else|return)[\w*][^{}\n]*;$", ";"),
        (@"(?m)^( +[\w*][^{}\n]*;)\n( +[\w*][^{}\n]*;)$", "$2\n$1"),
        (@"(?m)^ +(?!struct|int|long)[\w*][^{}\n]*;$", "{ $0 $0 }"),
        (@"->next\b(?! =)", "->next->next"),
        (@"->(next|prev)\b", ""),
        (@"->next\b", "->prev"),
        (@"->prev\b", "->next"),
        (@"(?<= = )[\w>*-]+;", "NULL;"),
        (@"\b(if|while) \((\w+)\)", "$1 ($2 && $2->next)"),
        (@"\bif \(", "if (any() && "),
        (@"\b(if|while) \(", "$1 (any() || "),
        (@"\b(if|while) \(", "$1 (!"),
        (@"\bwhile \(", "if ("),
        (@" && ", " || "),
        (@" != ", " == "),
        (@"\bnode\b(?=[;,)]|->)", "list"),
        (@"sizeof \*", "sizeof "),
    ];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void TheOracleCatchesTwins()
    {
        Assert.False(Fails(Source("singly-reverse.c", faulty: false)));
        Assert.True(Fails(Source("singly-reverse.c", faulty: true)));
        Assert.True(Fails(Source("singly-queue.c", faulty: true)));
    }

    [Fact]
    public void NoMutantThatFailsIsCalledSafe()
    {
        string[] sources = [.. Programs.Lists.Select(name => Source(name, faulty: false))];
        HashSet<string> seen = [.. sources];
        List<Verdict> verdicts = [];
        foreach (int seed in Seeds.Take(20))
        {
            string mutant = Mutate(sources[seed * 7 % sources.Length], new Random(seed), seen);
            Module module;
            try
            {
                module = Compiled.Prepared(_scratch.Write("mutant.c", mutant), "clang-14");
            }
            catch (InputException)
            {
                continue;
            }

            verdicts.Add(Programs.Verify(module).Verdict);
            Assert.False(verdicts[^1] == Verdict.Safe && Fails(mutant), $"seed {seed} is called safe:\n{mutant}");
        }

        output.WriteLine(string.Join(", ", verdicts.CountBy(verdict => verdict)));
        Assert.Contains(Verdict.Unsafe, verdicts);
    }

    /// <summary>One text, so that the headers' functions are mutated too.</summary>
    private static string Source(string name, bool faulty)
    {
        string text = File.ReadAllText(Programs.PathOf($"Lists/{name}"));
        text = Regex.Replace(text, "#include \"(.*)\"", include => Source(include.Groups[1].Value, faulty));
        return Regex.Replace(
            text,
            "#if(n?)def FAULTY\n(.*?)(?:#else\n(.*?))?#endif\n",
            choice => choice.Groups[(choice.Groups[1].Length == 0) == faulty ? 2 : 3].Value,
            RegexOptions.Singleline);
    }

    private static string Mutate(string source, Random random, HashSet<string> seen)
    {
        while (true)
        {
            (string pattern, string replacement) = Mutations[random.Next(Mutations.Length)];
            MatchCollection places = Regex.Matches(source, pattern);
            if (places.Count > 0 && places[random.Next(places.Count)] is var place
                && source[..place.Index] + place.Result(replacement) + source[(place.Index + place.Length)..] is var mutant
                && seen.Add(mutant))
            {
                return mutant;
            }
        }
    }

    private static int Run(string program, params string[] arguments)
    {
        using Process process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardError = true });
        process.StandardError.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode;
    }

    private bool Fails(string source)
    {
        string path = _scratch.Write("trial.c", source + File.ReadAllText(Programs.PathOf("driver.c")));
        string[] renames = ["-Dmain=program", "-Dmalloc=trial_malloc", "-Dfree=trial_free", "-Dabort=trial_abort"];
        Assert.Equal(0, Run(
            "clang-22", [path, "-Wno-everything", "-fsanitize=address", "-ftrivial-auto-var-init=pattern", "-o", _scratch.PathOf("trial"),
                .. renames]));
        return Run(_scratch.PathOf("trial")) != 0;
    }
}
