using Triab.Checking.Summaries;
using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic;
using Triab.Logic.Pure;

namespace Triab.Analysis.Caching;

/// <summary>Saves a summary, field by field. <see cref="SummaryReader"/> below reads the same fields in the same order.</summary>
internal sealed class SummaryWriter(BinaryWriter output, ReferenceWriter references)
{
    public void Write(Summary summary)
    {
        output.WriteAll(summary.Outcomes, Write);
        output.WriteAll(summary.Requirements, Write);
        output.WriteAll(summary.Faults, Write);
        output.WriteAll(summary.Reaches, Write);
        output.WriteAll(summary.CalledPointers, references.Write);
        output.WriteAll(summary.Footprints, Write);
        output.WriteAll(summary.Counters, references.Write);
        output.WriteAll(summary.Unlinked, references.Write);
        output.WriteAll(summary.SetOnceFlags, references.Write);
        output.WriteAll(summary.FailureFlags, references.Write);
        output.Write(summary.LooseParameters);
        output.Write(summary.IsComplete);
        output.WriteNumber(summary.TermCount);
    }

    public static void Write(Event happened, BinaryWriter output, ReferenceWriter references)
    {
        output.Write((byte)happened.Kind);
        references.WriteAll(happened.Function, happened.At);
        output.WriteNumber(happened.Time);
        references.WriteAll(happened.Inner, happened.Subject, happened.Callee);
        output.Write(happened.IsSpeculative);
        output.Write(happened.IsIndirectResult);
    }

    private void Write(Outcome outcome)
    {
        output.WriteAll(outcome.Facts, Write);
        output.WriteAll(outcome.Effects, Write);
        references.WriteAll(outcome.Result, outcome.Exception);
        output.WriteNumber((long)outcome.Doubts);
        references.WriteAll(outcome.AllocationFailure, outcome.CauseOfNulls);
        output.WriteAll(outcome.Holds, Write);
        output.Write(outcome.IsRefusal);
        output.Write(outcome.Interference.WroteSeveral);
        output.Write(outcome.Interference.HasPublished);
        output.Write(outcome.Interference.IsAssumedAway);
    }

    private void Write(Hold hold)
    {
        references.Write(hold.Key);
        output.WriteNumbers((long)hold.Kind, hold.Count);
        references.WriteAll(hold.First, hold.Acquired, hold.Released);
        output.Write(hold.IsLost);
        output.Write(hold.IsConditional);
        output.Write(hold.IsShared);
    }

    private void Write(Requirement requirement)
    {
        references.WriteAll(requirement.Value, requirement.Bytes, requirement.Site);
        output.WriteAll(requirement.Conditions, Write);
        output.Write(requirement.IsExact);
    }

    private void Write(PendingFault pending)
    {
        Fault fault = pending.Fault;
        output.Write((byte)fault.Rule);
        references.WriteAll(fault.Site, fault.Value, fault.Origin, fault.Offset, fault.Bytes, fault.WrongFamily, fault.Field);
        output.WriteAll<MemoryObject>(fault.Block is null ? [] : [fault.Block], Write);
        output.Write((byte)fault.Admission);
        output.Write(fault.IsInArray);
        output.WriteAll(pending.Conditions, Write);
    }

    private void Write(Footprint footprint)
    {
        references.Write(footprint.Base);
        output.WriteNumbers(footprint.Start, footprint.End);
        output.Write(footprint.IsChanged);
    }

    private void Write(Fact fact)
    {
        references.Write(fact.Subject);
        TermCodec.Write(output, fact.Values);
        output.WriteNumbers(fact.ZeroBits, fact.OneBits);
        output.Write(fact.IsStated);
        output.Write(fact.IsDereferenced);
    }

    private void Write(MemoryObject block)
    {
        references.WriteAll(block.Base, block.Backing, block.Size, block.Family, block.Created, block.Ended, block.Alias);
        output.WriteAll(block.Cells, Write);
        output.WriteAll(block.Elements, Write);
        output.WriteNumbers((long)block.Lifetime, (long)block.Exposure, block.FreedAt);
        output.Write(block.IsAnchored);
    }

    private void Write(Cell cell)
    {
        output.WriteNumbers(cell.Offset, cell.Bytes);
        references.Write(cell.Value);
        output.Write(cell.IsSpan);
    }

    private void Write(Element element)
    {
        references.Write(element.Index);
        output.WriteNumbers(element.Offset, element.Bytes);
        references.Write(element.Value);
        output.Write(element.IsWritten);
    }
}

internal sealed class SummaryReader(BinaryReader input, ReferenceReader references)
{
    private const int MostTerms = 1 << 24;

    public Summary Read() => new()
    {
        Outcomes = input.ReadAll(ReadOutcome),
        Requirements = input.ReadAll(ReadRequirement),
        Faults = input.ReadAll(ReadPendingFault),
        Reaches = input.ReadAll(ReadPendingFault),
        CalledPointers = input.ReadAll(Term),
        Footprints = input.ReadAll(ReadFootprint),
        Counters = input.ReadAll(Term),
        Unlinked = input.ReadAll(Term),
        SetOnceFlags = input.ReadAll(Term),
        FailureFlags = input.ReadAll(Term),
        LooseParameters = input.ReadUInt64(),
        IsComplete = input.ReadBoolean(),
        TermCount = input.ReadBelow(MostTerms),
    };

    public static Event ReadEvent(BinaryReader input, ReferenceReader references) =>
        new((EventKind)input.ReadByte(), references.Read<Function>(), references.Read<Instruction>(), input.ReadInt())
        {
            Inner = references.ReadOptional<Event>(),
            Subject = references.ReadOptional<Value>(),
            Callee = references.ReadOptional<Function>(),
            IsSpeculative = input.ReadBoolean(),
            IsIndirectResult = input.ReadBoolean(),
        };

    private Term Term() => references.Read<Term>();

    private T? Optional<T>() where T : class => references.ReadOptional<T>();

    private Outcome ReadOutcome() =>
        new(input.ReadAll(ReadFact), input.ReadAll(ReadBlock), Optional<Term>(), Optional<Term>(), (Doubts)input.ReadNumber())
        {
            AllocationFailure = Optional<Event>(),
            CauseOfNulls = Optional<Event>(),
            Holds = input.ReadAll(ReadHold),
            IsRefusal = input.ReadBoolean(),
            Interference = new Interference(null, input.ReadBoolean(), input.ReadBoolean(), input.ReadBoolean()),
        };

    private Hold ReadHold() => new(Term(), (HoldKind)input.ReadNumber())
    {
        Count = input.ReadInt(),
        First = Optional<Event>(),
        Acquired = Optional<Event>(),
        Released = Optional<Event>(),
        IsLost = input.ReadBoolean(),
        IsConditional = input.ReadBoolean(),
        IsShared = input.ReadBoolean(),
    };

    private Requirement ReadRequirement() =>
        new(Term(), Optional<Term>(), references.Read<Event>(), input.ReadAll(ReadFact), input.ReadBoolean());

    private PendingFault ReadPendingFault()
    {
        var fault = new Fault((Rule)input.ReadByte(), references.Read<Event>(), Optional<Term>())
        {
            Origin = Optional<Event>(),
            Offset = Optional<Term>(),
            Bytes = Optional<Term>(),
            WrongFamily = Optional<string>(),
            Field = Optional<string>(),
            Block = input.ReadAll(ReadBlock).FirstOrDefault(),
            Admission = (Admission)input.ReadByte(),
            IsInArray = input.ReadBoolean(),
        };
        return new PendingFault(fault, input.ReadAll(ReadFact));
    }

    private Footprint ReadFootprint() => new(Term(), input.ReadNumber(), input.ReadNumber(), input.ReadBoolean());

    private Fact ReadFact() => new(Term(), TermCodec.ReadValues(input))
    {
        ZeroBits = input.ReadNumber(),
        OneBits = input.ReadNumber(),
        IsStated = input.ReadBoolean(),
        IsDereferenced = input.ReadBoolean(),
    };

    private MemoryObject ReadBlock() => new(Term(), Term())
    {
        Size = Optional<Term>(),
        Family = Optional<string>(),
        Created = Optional<Event>(),
        Ended = Optional<Event>(),
        Alias = Optional<Term>(),
        Cells = input.ReadAll(ReadCell),
        Elements = input.ReadAll(ReadElement),
        Lifetime = (Lifetime)input.ReadNumber(),
        Exposure = (Exposure)input.ReadNumber(),
        FreedAt = input.ReadNumber(),
        IsAnchored = input.ReadBoolean(),
    };

    private Cell ReadCell() => new(input.ReadNumber(), input.ReadNumber(), Term(), input.ReadBoolean());

    private Element ReadElement() => new(Term(), input.ReadNumber(), input.ReadInt(), Term(), input.ReadBoolean());
}
