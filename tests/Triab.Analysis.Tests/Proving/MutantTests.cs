using System.Text.RegularExpressions;
using Triab.Ir;
using Triab.Tests;
using Xunit.Abstractions;

namespace Triab.Analysis.Tests.Proving;

/// <summary>AddressSanitizer is the oracle: no mutant of a proved program that fails under it may be called safe.</summary>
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
        (@"->left\b", "->right"),
        (@"->(left|right)\b", ""),
        (@" < ", " <= "),
        (@" > ", " >= "),
        (@" [<>]= ", " != "),
        (@" [-+] 1\b", ""),
        (@"(?<=[\w)])\]", " + 1]"),
        (@"(?<=[\w)])\]", " - 1]"),
        (@"= 0\b", "= 1"),
        (@"\+\+(?=\))", " += 2"),
        (@"\bmalloc\((?!size_t)", "malloc(-1 + "),
    ];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void TheOracleCatchesTwins()
    {
        Assert.False(Fails(Source("Lists/singly-reverse.c", faulty: false)));
        Assert.True(Fails(Source("Lists/singly-reverse.c", faulty: true)));
        Assert.True(Fails(Source("Structures/string-join.c", faulty: true)));
    }

    [Fact]
    public void NoMutantThatFailsIsCalledSafe()
    {
        string[] sources = [.. Programs.In("Lists").Concat(Programs.In("Structures")).Select(name => Source(name, faulty: false))];
        HashSet<string> seen = [.. sources];
        List<string> answers = [];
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

            answers.Add(Programs.ObstacleOf(module) ?? "safe");
            Assert.False(answers[^1] == "safe" && Fails(mutant), $"seed {seed} is called safe:\n{mutant}");
        }

        output.WriteLine(string.Join(", ", answers.CountBy(answer => answer)));
        Assert.Contains(answers, answer => answer != "safe");
    }

    [Fact]
    public void NoMutantFailsOnInputsThatMeetItsPrecondition()
    {
        Module module = Compiled.Prepared(Programs.PathOf("Cases/inputs.c"), "clang-22");
        List<Function> functions = module.Functions.FindAll(function => function.IsDefined);
        Assert.NotEmpty(ContractOracle.Faults([module], module.Function("sum"), steps: 100_000, contract =>
            contract.With(contract.Needs[0] with { Sizes = [contract.Needs[0].Sizes[0] with { Constant = -1 }] })));
        int proved = 0;
        foreach (int seed in Seeds.Take(80))
        {
            Function function = functions[seed % functions.Count];
            Action? undo = seed < functions.Count ? null : ContractOracle.Mutate(function, new Random(seed));
            List<string>? faults = ContractOracle.Faults([module], function, steps: 100_000);
            undo?.Invoke();
            Assert.True(faults is null or [], $"seed {seed}, {function.Name}: {faults?.FirstOrDefault()}");
            proved += faults is null ? 0 : 1;
        }

        output.WriteLine($"{proved} proved");
        Assert.True(proved > 0);
    }

    /// <summary>One text, so that the headers' functions are mutated too.</summary>
    private static string Source(string name, bool faulty)
    {
        string text = File.ReadAllText(Programs.PathOf(name));
        text = Regex.Replace(text, "#include \"(.*)\"", include =>
            Source($"{Path.GetDirectoryName(name)}/{include.Groups[1].Value}", faulty));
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

    private bool Fails(string source) => Sanitized.Fails(_scratch, source);
}
