using System.Text.Json;
using Triab.Optimizer;
using Triab.Workspace;

namespace Triab.Reports;

/// <summary>The remarks of <c>opt</c>, and the stacks behind them.</summary>
public static class OptReport
{
    /// <param name="input">Stands for the file of a remark that has none.</param>
    public static string Describe(Remark remark, string input) =>
        $"{FileOf(remark) ?? input}:{remark.Location.Line}:{remark.Location.Column}: remark: {remark.Message} [{remark.Pass.Name()}]";

    public static void WriteJson(Utf8JsonWriter json, IReadOnlyList<Remark> remarks, string? text)
    {
        const int SegmentLength = 1 << 20;
        json.WriteStartObject();
        json.WriteStartArray("remarks");
        foreach (Remark remark in remarks)
        {
            json.WriteStartObject();
            json.WriteString("pass", remark.Pass.Name());
            json.WriteString("function", remark.Function);
            json.WriteString("file", FileOf(remark));
            json.WriteNumber("line", remark.Location.Line);
            json.WriteNumber("column", remark.Location.Column);
            json.WriteBoolean("applied", remark.Applied);
            json.WriteString("message", remark.Message);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        if (text is not null)
        {
            // The writer limits the size of a string that is given whole.
            json.WritePropertyName("output");
            for (int start = 0; start <= text.Length; start += SegmentLength)
            {
                int length = Math.Min(SegmentLength, text.Length - start);
                json.WriteStringValueSegment(text.AsSpan(start, length), isFinalSegment: length < SegmentLength);
            }
        }

        json.WriteEndObject();
    }

    public static void WriteStacks(TextWriter output, List<StackListing> stacks) =>
        WriteLines(output, stacks.SelectMany(stack => stack.Text()));

    public static void WriteStacksAsDot(TextWriter output, List<StackListing> stacks) => WriteLines(output, StackListing.Dot(stacks));

    public static void WriteStacks(Utf8JsonWriter json, List<StackListing> stacks)
    {
        json.WriteStartObject();
        json.WriteStartArray("functions");
        stacks.ForEach(stack => stack.WriteJson(json));
        json.WriteEndArray();
        json.WriteEndObject();
    }

    private static void WriteLines(TextWriter output, IEnumerable<string> lines)
    {
        foreach (string line in lines)
        {
            output.WriteLine(TerminalText.Escape(line));
        }
    }

    private static string? FileOf(Remark remark) => remark.Location.File is { } file ? RealPath.Shown(file.Path) : null;
}
