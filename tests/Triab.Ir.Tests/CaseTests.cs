using System.Text.RegularExpressions;
using Triab.Ir.Passes;
using Triab.Tests;

namespace Triab.Ir.Tests;

/// <summary>Compiles each file in <c>Cases</c> with each clang, and checks the comments against the SSA form of their lines.</summary>
/// <remarks>
/// <c>has:</c> and <c>lacks:</c> give a pattern for the printed instructions. <c>value:</c> and <c>type:</c> describe the first argument
/// of the last call, <c>target:</c> the last store, and <c>branch:</c> both ways of the last branch. <c>?</c> stands for no description.
/// </remarks>
public partial class CaseTests
{
    private static readonly string Folder = Repository.PathOf("tests/Triab.Ir.Tests/Cases");

    public static TheoryData<string, string> Cases()
    {
        var cases = new TheoryData<string, string>();
        foreach (string path in Directory.GetFiles(Folder).Order(StringComparer.Ordinal))
        {
            Compiled.Clangs.ToList().ForEach(clang => cases.Add(Path.GetFileName(path), clang));
        }

        return cases;
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void LinesMatchTheirComments(string name, string clang)
    {
        string path = Path.Combine(Folder, name);
        ILookup<int, (Instruction Instruction, Block Block)> byLine = PrepareStepByStep(Compiled.AsRead(path, clang)).Functions
            .SelectMany(function => function.Blocks)
            .SelectMany(block => block.Instructions.Select(instruction => (instruction, block)))
            .Where(entry => entry.instruction.Location.File.Path == path)
            .ToLookup(entry => entry.instruction.Location.Line);
        var checks = File.ReadLines(path)
            .SelectMany((text, index) => Expectation().Matches(text).Select(match => (Line: index + 1, Match: match)))
            .ToList();
        Assert.NotEmpty(checks);
        string[] failures = [.. checks
            .Select(check => (check, Actual: Mismatch(check.Match.Groups[1].Value, check.Match.Groups[2].Value, [.. byLine[check.Line]])))
            .Where(result => result.Actual is not null)
            .Select(result => $"{name}:{result.check.Line}: {result.check.Match}, but got: {result.Actual}")];
        Assert.True(failures.Length == 0, string.Join('\n', failures));
    }

    /// <summary>Every pass must leave valid IR, and a second run must find nothing to do.</summary>
    private static Module PrepareStepByStep(Module module)
    {
        foreach (Function function in module.Functions.Where(function => function.IsDefined))
        {
            Pipeline.Prepare(
                function, pass => Assert.Empty(Verifier.Check(function, allowUnreachable: true).Select(error => pass + error)));
            Pipeline.Prepare(function, pass => Assert.Fail($"{pass} changed {function} again"));
        }

        return Compiled.Verified(module, allowUnreachable: false);
    }

    private static string Mismatch(string kind, string expected, List<(Instruction Instruction, Block Block)> line)
    {
        if (kind is "has" or "lacks")
        {
            string printed = string.Join("; ", line.Select(entry => Printer.Print(entry.Instruction, entry.Block)));
            return Regex.IsMatch(printed, expected) == (kind == "has") ? null : printed;
        }

        T Last<T>() => line.Select(entry => entry.Instruction).OfType<T>().Last();
        string Way(bool holds) => SourceNames.DescribeCondition(Last<Branch>().Condition, holds) ?? "?";
        string actual = kind switch
        {
            "value" => SourceNames.Describe(Last<Call>().Arguments[0]),
            "type" => SourceNames.TypeOf(Last<Call>().Arguments[0])?.Spelling,
            "target" => SourceNames.DescribeTarget(Last<Store>().Address, Last<Store>().Stored.Type.Bytes),
            _ => $"{Way(true)} else {Way(false)}",
        } ?? "?";
        return actual == expected ? null : actual;
    }

    [GeneratedRegex(@"// (has|lacks|value|type|target|branch): (.*?)(?= // |$)")]
    private static partial Regex Expectation();
}
