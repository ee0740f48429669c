using System.Text;
using System.Text.Json;
using Triab.Engine;
using Triab.Findings;
using Triab.Ir;

namespace Triab.Reports.Tests;

/// <summary>Source files in memory, and findings placed in them by the text that they point at.</summary>
internal sealed class Project(string root = "/project")
{
    private readonly Dictionary<string, byte[]> _files = [];

    public List<Finding> Findings { get; } = [];

    public List<Problem> Problems { get; } = [];

    /// <summary>A use after free across two files, and a conditional leak that one caller makes certain.</summary>
    public static Project Sample(string root = "/project", string above = "")
    {
        var project = new Project(root);
        project.Add("src/list.c", above + "void drop(struct node *node)\n{\n\tfree(node);\n}\n");
        project.Add("src/queue.c", above + """
            struct node *skip(struct node *node)
            {
                drop(node);
                return node->next;
            }

            int add(int job)
            {
                char *name = malloc(8);
                if (job < 0)
                    return -1;
                return keep(name);
            }

            int main(void) { return add(-1); }
            """);
        TraceStep Step(string file, string text, string function, int depth, string message) =>
            new(project.At($"src/{file}", text), function, depth, message);

        project.Report(
            Rule.UseAfterFree,
            "`node->next` is read after `drop` freed it",
            Step("queue.c", "drop(", "skip", 0, "`drop` is called"),
            Step("list.c", "free(", "drop", 1, "freed here"),
            Step("queue.c", "next", "skip", 0, "read here"));
        TraceStep[] leak =
        [
            Step("queue.c", "malloc", "add", 0, "allocated here"),
            Step("queue.c", "job < 0", "add", 0, "`job < 0` is true"),
            Step("queue.c", "return -1", "add", 0, "lost here"),
        ];
        CodeFlow called = new([Step("queue.c", "add(-1)", "main", 0, "`add` is called"), .. leak.Select(step => step with { Depth = 1 })]);
        project.Report(Rule.MemoryLeak, "`name` is never freed", leak);
        project.Findings[1] =
            project.Findings[1] with { Certainty = Certainty.Conditional, Condition = "`job < 0`", Flows = [new(leak), called] };
        return project;
    }

    public Project Add(string name, string text) => Add(name, Encoding.UTF8.GetBytes(text));

    public Project Add(string name, byte[] bytes)
    {
        _files[$"{root}/{name}"] = bytes;
        return this;
    }

    /// <summary>Where some ASCII text stands, with the column in bytes as clang gives it.</summary>
    public SourceLocation At(string name, string text, int occurrence = 1)
    {
        string content = Encoding.Latin1.GetString(_files[$"{root}/{name}"]).Replace("\r\n", "\n").Replace('\r', '\n');
        int index = Enumerable.Range(0, occurrence).Aggregate(-1, (from, _) => content.IndexOf(text, from + 1, StringComparison.Ordinal));
        string[] before = content[..index].Split('\n');
        return new SourceLocation(new SourceFile($"{root}/{name}", IsSystem: false), before.Length, before[^1].Length + 1);
    }

    public Project Report(Rule rule, string message, params TraceStep[] steps)
    {
        Findings.Add(new Finding
        {
            Rule = rule,
            Certainty = Certainty.Certain,
            Location = steps[^1].Location,
            Function = steps[^1].Function,
            Message = message,
            Flows = [new CodeFlow(steps)],
        });
        return this;
    }

    public Project ReportAt(SourceLocation location, string message = "freed twice") =>
        Report(Rule.DoubleFree, message, new TraceStep(location, "f", 0, message));

    public Report Build(string baseline = null, params Rule[] disabled)
    {
        var sources = new SourceSet(root, path => new SourceText(path, Path.GetRelativePath(root, path), _files.GetValueOrDefault(path)));
        var triage = new Triage(sources)
        {
            Files = _files.Keys,
            DisabledRules = disabled.ToHashSet(),
            Baseline = baseline is null ? null : Baseline.Read(JsonDocument.Parse(baseline).RootElement, "old.sarif"),
        };
        return triage.Apply(
            Findings, Problems, new RunSummary(new CheckStatistics { FunctionsAnalysed = 4 }) { FilesAnalysed = _files.Count });
    }

    public string Text(bool usesColour = false)
    {
        var output = new StringWriter { NewLine = "\n" };
        TextReport.Write(Build(), output, usesColour);
        return output.ToString();
    }

    public string Written(Action<Report, Stream> write)
    {
        var stream = new MemoryStream();
        write(Build(), stream);
        return Encoding.UTF8.GetString(stream.ToArray());
    }
}
