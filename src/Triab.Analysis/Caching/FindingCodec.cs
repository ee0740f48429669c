using Triab.Engine;
using Triab.Findings;
using Triab.Ir;
using Triab.Logic;

namespace Triab.Analysis.Caching;

/// <summary>Saves findings with their lines as they are.</summary>
internal class FindingCodec(Checkout checkout)
{
    public void Write(BinaryWriter output, Finding finding)
    {
        output.WriteNumbers((long)finding.Rule, (long)finding.Certainty);
        Write(output, finding.Location);
        Write(output, finding.FormerLocation);
        output.Write(finding.Function);
        WriteText(output, finding.Message);
        output.WriteAll<string>(finding.Condition is null ? [] : [finding.Condition], condition => WriteText(output, condition));
        output.Write(finding.NeedsAllocationFailure);
        output.WriteNumbers((long)finding.Form, finding.Reason is LatentReason reason ? 1 + (long)reason : 0);
        output.WriteAll(finding.NullParameters, parameter => output.WriteNumber(parameter));
        output.WriteAll(finding.Flows, flow =>
        {
            output.WriteAll(flow.Steps, step => WriteStep(output, step));
            output.WriteAll(flow.Ways, way =>
            {
                output.Write(way.Function);
                output.WriteNumbers(way.From, way.To);
            });
        });
    }

    public Finding ReadFinding(BinaryReader input) => new()
    {
        Rule = (Rule)input.ReadBelow(Enum.GetValues<Rule>().Length),
        Certainty = (Certainty)input.ReadBelow(Enum.GetValues<Certainty>().Length),
        Location = ReadLocation(input),
        FormerLocation = ReadLocation(input),
        Function = input.ReadString(),
        Message = ReadText(input),
        Condition = input.ReadAll(() => ReadText(input)).FirstOrDefault(),
        NeedsAllocationFailure = input.ReadBoolean(),
        Form = (FaultForm)input.ReadBelow(Enum.GetValues<FaultForm>().Length),
        Reason = input.ReadBelow(1 + Enum.GetValues<LatentReason>().Length) is > 0 and int reason ? (LatentReason)(reason - 1) : null,
        NullParameters = input.ReadAll(input.ReadInt),
        Flows = input.ReadAll(() => new CodeFlow(input.ReadAll(() => ReadStep(input)))
        {
            Ways = input.ReadAll(() => new Way(input.ReadString(), input.ReadInt(), input.ReadInt())),
        }),
    };

    public void Write(BinaryWriter output, SourceLocation location)
    {
        output.Write(location.File is not null);
        if (location.File is not null)
        {
            output.Write(checkout.Portable(location.File.Path));
            output.Write(location.File.IsSystem);
        }

        WriteLine(output, location.File, location.Line);
        output.WriteNumber(location.Column);
    }

    public SourceLocation ReadLocation(BinaryReader input)
    {
        SourceFile? file = input.ReadBoolean() ? new SourceFile(checkout.Local(input.ReadString()), input.ReadBoolean()) : null;
        return new SourceLocation(file, ReadLine(input), input.ReadInt());
    }

    protected virtual void WriteLine(BinaryWriter output, SourceFile? file, int line) => output.WriteNumber(line);

    protected virtual int ReadLine(BinaryReader input) => input.ReadInt();

    protected virtual void WriteText(BinaryWriter output, string text) => output.Write(text);

    protected virtual string ReadText(BinaryReader input) => input.ReadString();

    private void WriteStep(BinaryWriter output, TraceStep step)
    {
        Write(output, step.Location);
        output.Write(step.Function);
        output.WriteNumber(step.Depth);
        WriteText(output, step.Message);
        output.WriteNumbers((long)step.Kind, step.Way.Ordinal, step.Way.Target);
        output.WriteAll<Literal>(step.Literal is null ? [] : [step.Literal], literal =>
        {
            output.Write(literal.Test);
            Write(output, literal.Location);
            output.WriteNumbers(literal.Label, literal.Labels);
        });
    }

    private TraceStep ReadStep(BinaryReader input) => new(ReadLocation(input), input.ReadString(), input.ReadInt(), ReadText(input))
    {
        Kind = (StepKind)input.ReadBelow(Enum.GetValues<StepKind>().Length),
        Way = (input.ReadInt(), input.ReadInt()),
        Literal = input.ReadAll(() => new Literal(input.ReadString(), ReadLocation(input), input.ReadInt(), input.ReadInt()))
            .FirstOrDefault(),
    };
}
