using System.CommandLine;
using System.Text.Json;
using Triab.Dependence.Slicing;
using Triab.Formats.Tri;
using Triab.Ir;
using Triab.Reports;
using Triab.Workspace;

namespace Triab.Cli;

internal sealed class SliceCommand : Subcommand
{
    /// <summary>A longer run of lines outside the slice is shortened to its two ends.</summary>
    private const int LongestGap = 40;
    private const int Context = 3;

    private readonly Argument<string> _file = new("FILE") { Description = "A C, C++ or .tri file." };
    private readonly Option<int> _line = new("--line") { Description = "The line to slice at.", HelpName = "N", Required = true };
    private readonly Option<bool> _forward = new("--forward") { Description = "Show what the line affects, not what feeds it." };

    public SliceCommand()
        : base("slice", "Mark the lines that feed a line, or those that it affects.", "tri")
    {
        Add(_file);
        Add(_line);
        Add(_forward);
    }

    public override IReadOnlyList<string> Examples =>
    [
        "triab slice examples/tri/loops.tri --line 13",
        "triab slice parser.c --line 120 --forward -- -Iinclude",
        "triab slice examples/tri/loops.tri --line 13 --format tri > slice.tri",
    ];

    public override ExitStatus Run(Invocation invocation)
    {
        (string path, int line, bool isForward) = (invocation.Get(_file), invocation.Get(_line), invocation.Get(_forward));
        if (invocation.Format == "tri" && Unit.KindOf(path) != UnitKind.Tri)
        {
            throw new InputException($"{path}: only the slice of a .tri program is a program itself. Leave out --format tri.");
        }

        Module module = invocation.CreateLoader().Load(path);
        ProgramOptions.RejectFaults([module]);
        var sources = new SourceSet(Environment.CurrentDirectory, SourceFiles.Open);
        SourceText main = sources.Open(module.Name);
        var slicer = new Slicer(module,
            at => sources.PlaceOf(at) is var place ? place.Source.Line(at.Line)?[(place.Column - 1)..] ?? "" : "");
        bool IsCriterion(SourceLocation at) => at.Line == line && sources.Open(at.File!.Path) == main;

        CheckLine(path, line, [.. slicer.Places.Where(at => sources.Open(at.File!.Path) == main).Select(at => at.Line)]);
        List<(SourceText Source, SortedSet<int> Lines)> files =
        [
            .. slicer.Slice(IsCriterion, isForward).Where(at => !at.File!.IsSystem).GroupBy(at => sources.Open(at.File!.Path))
                .OrderBy(file => file.Key != main).ThenBy(file => file.Key.Name, StringComparer.Ordinal)
                .Select(file => (file.Key, new SortedSet<int>(file.Select(at => at.Line)))),
        ];
        string? program = module.Language == SourceLanguage.Tri
            ? TriPrinter.Print(slicer.Extract(TriReader.Parse(UserFile.ReadText(path), path), IsCriterion, isForward))
            : null;
        if (invocation.WantsJson)
        {
            invocation.WriteJson(json => WriteJson(json, files, program));
        }
        else if (invocation.Format == "tri")
        {
            invocation.Output.Write(program);
        }
        else
        {
            files.ForEach(file => WriteMarked(invocation.Output, file.Source, file.Lines, file.Source == main ? line : 0));
            invocation.Output.Write(program is null ? "" : $"\nAs a program:\n\n{program}");
        }

        return ExitStatus.Clean;
    }

    private static void CheckLine(string path, int line, HashSet<int> lines)
    {
        if (!lines.Contains(line))
        {
            string remedy = lines.Count == 0
                ? "The file has none of its own; for LLVM IR, name the source that it was compiled from."
                : $"The nearest line with some is {lines.Order().MinBy(each => Math.Abs((long)each - line))}.";
            throw new InputException($"{path}:{line}: there is no code on this line. {remedy}");
        }
    }

    private static void WriteMarked(TextWriter output, SourceText source, SortedSet<int> lines, int criterion)
    {
        int width = $"{source.LineCount}".Length;
        void Write(int first, int last)
        {
            for (int line = first; line <= Math.Min(last, source.LineCount); line++)
            {
                char mark = line == criterion ? '>' : lines.Contains(line) ? '*' : ' ';
                string text = $"{mark} {$"{line}".PadLeft(width)} | {TerminalText.Escape(source.Line(line)!)}".TrimEnd();
                output.WriteLine(mark == ' ' && Terminal.OutputTakesColour ? $"\e[2m{text}\e[0m" : text);
            }
        }

        output.WriteLine($"{TerminalText.Escape(source.Name)}: {lines.Count} of {source.LineCount} lines in the slice");
        int next = 1;
        foreach (int marked in lines.Where(line => line <= source.LineCount).Append(source.LineCount + 1))
        {
            if (marked - next > LongestGap)
            {
                Write(next, next + Context - 1);
                output.WriteLine($"  {new string(' ', width)} : {marked - next - 2 * Context} lines");
                next = marked - Context;
            }

            Write(next, marked);
            next = marked + 1;
        }
    }

    private static void WriteJson(Utf8JsonWriter json, List<(SourceText Source, SortedSet<int> Lines)> files, string? program)
    {
        json.WriteStartObject();
        json.WriteNumbers("lines", files[0].Lines.Select(line => (long)line));
        json.WriteObjects("otherFiles", files.Skip(1), file =>
        {
            json.WriteString("file", file.Source.Name);
            json.WriteNumbers("lines", file.Lines.Select(line => (long)line));
        });
        if (program is not null)
        {
            json.WriteString("program", program);
        }

        json.WriteEndObject();
    }
}
