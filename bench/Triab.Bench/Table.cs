namespace Triab.Bench;

/// <summary>A Markdown table, written a row at a time because a row can take minutes.</summary>
internal sealed class Table
{
    private readonly TextWriter _output;

    public Table(TextWriter output, params string[] headings)
    {
        _output = output;
        Add(headings);
        output.WriteLine($"|{string.Concat(headings.Select(_ => "---|"))}");
    }

    public static string Seconds(Cost cost) => $"{cost.Seconds:0.00} s";

    public static string Memory(Cost cost) => $"{cost.PeakKilobytes / 1024} MB";

    public static string Ratio(Cost cost, Cost unit) => unit.Seconds > 0 ? $"{cost.Seconds / unit.Seconds:0.0#}" : "";

    public static string Share(double? share) => share is null ? "" : $"{100 * share:0.0}%";

    public void Add(params string[] cells) => _output.WriteLine($"| {string.Join(" | ", cells)} |");
}
