using System.Text.Json;
using Triab.Dependence.Slicing;
using Triab.Formats.Tri;
using Triab.Ir;
using Triab.Workspace;

namespace Triab.Reports;

/// <summary>A slice as lines of the user's files.</summary>
public sealed class SliceReport
{
    /// <summary>A longer run of lines outside the slice is shortened to its two ends.</summary>
    private const int LongestGap = 40;
    private const int Context = 3;

    /// <summary>The file that was named comes first.</summary>
    private readonly List<(SourceText Source, SortedSet<int> Lines)> _files;
    private readonly int _criterion;

    private SliceReport(List<(SourceText Source, SortedSet<int> Lines)> files, int criterion, string? program) =>
        (_files, _criterion, Program) = (files, criterion, program);

    /// <summary>The slice of a <c>.tri</c> program, as one.</summary>
    public string? Program { get; }

    public static SliceReport Of(Module module, string path, int line, bool isForward)
    {
        ProgramChoices.RejectFaults([module]);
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
        return new SliceReport(files, line, program);
    }

    public void WriteText(TextWriter output, bool takesColour)
    {
        _files.ForEach(file => WriteMarked(output, file.Source, file.Lines, file == _files[0] ? _criterion : 0, takesColour));
        output.Write(Program is null ? "" : $"\nAs a program:\n\n{Program}");
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteNumbers("lines", _files[0].Lines.Select(line => (long)line));
        json.WriteObjects("otherFiles", _files.Skip(1), file =>
        {
            json.WriteString("file", file.Source.Name);
            json.WriteNumbers("lines", file.Lines.Select(line => (long)line));
        });
        if (Program is not null)
        {
            json.WriteString("program", Program);
        }

        json.WriteEndObject();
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

    private static void WriteMarked(TextWriter output, SourceText source, SortedSet<int> lines, int criterion, bool takesColour)
    {
        int width = $"{source.LineCount}".Length;
        void Write(int first, int last)
        {
            for (int line = first; line <= Math.Min(last, source.LineCount); line++)
            {
                char mark = line == criterion ? '>' : lines.Contains(line) ? '*' : ' ';
                string text = $"{mark} {$"{line}".PadLeft(width)} | {TerminalText.Escape(source.Line(line)!)}".TrimEnd();
                output.WriteLine(mark == ' ' && takesColour ? $"\e[2m{text}\e[0m" : text);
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
}
