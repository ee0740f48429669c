using Triab.Engine;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic;

namespace Triab.Analysis.Caching;

/// <summary>Saves findings with their lines as they are.</summary>
internal class FindingCodec
{
    public void Write(BinaryWriter output, Finding finding)
    {
        output.WriteNumbers((long)finding.Rule, (long)finding.Certainty);
        Write(output, finding.Location);
        output.Write(finding.Function);
        WriteText(output, finding.Message);
        output.WriteAll<string>(finding.Condition is null ? [] : [finding.Condition], condition => WriteText(output, condition));
        output.Write(finding.NeedsAllocationFailure);
        output.WriteAll(finding.Flows, flow => output.WriteAll(flow.Steps, step =>
        {
            Write(output, step.Location);
            output.Write(step.Function);
            output.WriteNumber(step.Depth);
            WriteText(output, step.Message);
        }));
    }

    public Finding ReadFinding(BinaryReader input) => new()
    {
        Rule = (Rule)input.ReadBelow(Enum.GetValues<Rule>().Length),
        Certainty = (Certainty)input.ReadBelow(Enum.GetValues<Certainty>().Length),
        Location = ReadLocation(input),
        Function = input.ReadString(),
        Message = ReadText(input),
        Condition = input.ReadAll(() => ReadText(input)).FirstOrDefault(),
        NeedsAllocationFailure = input.ReadBoolean(),
        Flows = input.ReadAll(() => new CodeFlow(
            input.ReadAll(() => new TraceStep(ReadLocation(input), input.ReadString(), input.ReadInt(), ReadText(input))))),
    };

    public void Write(BinaryWriter output, SourceLocation location)
    {
        output.Write(location.File is not null);
        if (location.File is not null)
        {
            output.Write(location.File.Path);
            output.Write(location.File.IsSystem);
        }

        WriteLine(output, location.File, location.Line);
        output.WriteNumber(location.Column);
    }

    public SourceLocation ReadLocation(BinaryReader input) =>
        new(input.ReadBoolean() ? new SourceFile(input.ReadString(), input.ReadBoolean()) : null, ReadLine(input), input.ReadInt());

    protected virtual void WriteLine(BinaryWriter output, SourceFile? file, int line) => output.WriteNumber(line);

    protected virtual int ReadLine(BinaryReader input) => input.ReadInt();

    protected virtual void WriteText(BinaryWriter output, string text) => output.Write(text);

    protected virtual string ReadText(BinaryReader input) => input.ReadString();
}
