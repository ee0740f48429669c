using System.Text.Json;
using Triab.Findings;
using Triab.Workspace;

namespace Triab.Reports;

/// <summary>What became of each witness that <c>replay</c> ran.</summary>
public sealed class ReplayReport(IReadOnlyList<(WitnessRecord Record, Confirmation Result)> rows)
{
    public int Reproduced => rows.Count(row => row.Result.Status == ReplayStatus.Reproduced);

    public void WriteText(TextWriter output)
    {
        foreach ((WitnessRecord record, Confirmation result) in rows)
        {
            output.WriteLine(TerminalText.Escape($"{record.Id}  {record.Place}  {record.Rule}  {result}"));
        }

        output.WriteLine($"reproduced {Reproduced}/{rows.Count}");
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteObjects("witnesses", rows, row =>
        {
            json.WriteString("id", row.Record.Id);
            json.WriteString("rule", row.Record.Rule);
            json.WriteString("place", row.Record.Place);
            json.WriteString("status", row.Result.Name);
            json.WriteString("detail", row.Result.Detail);
        });
        json.WriteNumber("reproduced", Reproduced);
        json.WriteNumber("total", rows.Count);
        json.WriteEndObject();
    }
}
