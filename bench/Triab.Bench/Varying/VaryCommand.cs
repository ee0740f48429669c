using System.CommandLine;

namespace Triab.Bench.Varying;

/// <summary><c>vary</c>: whether a tool's verdict on a test case survives changes that keep its meaning.</summary>
internal static class VaryCommand
{
    /// <param name="chosen">The option that names the tools to run.</param>
    public static Command Create(Option<string> chosen, Option<int> count, Func<ParseResult, Tools> toolsOf, TextWriter output)
    {
        Argument<string> directory = new("DIRECTORY") { Description = "C test cases, with functions named *_bad and *_ok" };
        Option<int> seed = new("--seed") { Description = "Chooses the variants", DefaultValueFactory = _ => 1 };
        Option<string> keep = new("--keep") { Description = "A new directory for the generated files" };
        Command command = new("vary", "Put test cases among unrelated code, respell them, and count the verdicts that stay")
        {
            directory, count, seed, keep, chosen,
        };
        command.SetAction(parsed =>
        {
            Tool[] wanted = Spellings.ParseList<Tool>(parsed.GetValue(chosen));
            Tools tools = toolsOf(parsed);
            CaseFile[] files = CaseFile.ReadAll(parsed.GetRequiredValue(directory));
            var set = VariedSet.Generate(files, parsed.GetValue(count), parsed.GetValue(seed));
            using var work = new WorkDirectory(parsed.GetValue(keep));
            set.Save(work.Path);
            Verdicts[] results = [.. wanted.Select(tool => Verdicts.Measure(set, work.Path, tool, tools))];
            new VariedReport(set, results, tools, output).Print(listsMistakes: parsed.GetValue(keep) is not null);
        });
        return command;
    }
}
