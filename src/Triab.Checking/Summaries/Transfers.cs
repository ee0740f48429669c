using Triab.Engine.Heaps;
using Triab.Logic.Pure;

namespace Triab.Checking.Summaries;

/// <summary>Who answers for a block once a call has ended. For an input, each level takes more from the caller than those before.</summary>
public enum Transfer : byte
{
    /// <summary>Whoever had it still has it.</summary>
    Borrowed,

    /// <summary>The same, but the pointers in it may be held elsewhere.</summary>
    ContentsStored,

    /// <summary>It is put in memory, or unknown code has it.</summary>
    Stored,

    /// <summary>It is freed.</summary>
    Consumed,

    /// <summary>A result that is a new block, and the caller's alone.</summary>
    Fresh,
}

/// <summary>What one outcome does to the ownership of its result, its parameters, and the pointers that it reads through those.</summary>
public sealed class Transfers
{
    private readonly List<(Term Pointer, Transfer Transfer)> _inputs = [];

    public Transfers(MemoryObject[] effects, Term? result)
    {
        Term? returned = result?.Symbolic;
        bool isResultKept = false;
        foreach (MemoryObject block in effects)
        {
            bool isInput = block.Base.Sources == Sources.Input;
            Allocates |= block.IsAllocation;
            isResultKept |= block.Base == returned && block.Exposure >= Exposure.Escaped;
            Note(block.Base, isInput ? TransferOf(block) : Transfer.Borrowed);
            foreach (Cell cell in block.Cells)
            {
                isResultKept |= isInput && cell.Value.Symbolic == returned;
                if (cell is { IsSpan: false, Value.Symbolic: Variable { Role: VariableKind.Parameter } stored } && stored != block.Base)
                {
                    Note(stored, Transfer.Stored);
                }
            }
        }

        Result = returned is Variable { Role: VariableKind.Allocation } ? (isResultKept ? Transfer.Stored : Transfer.Fresh)
            : returned is { IsPointer: true } ? Transfer.Borrowed
            : null;
    }

    /// <summary>The inputs that are more than borrowed.</summary>
    public IReadOnlyList<(Term Pointer, Transfer Transfer)> Inputs => _inputs;

    /// <summary>A new block that is kept elsewhere too is <see cref="Transfer.Stored"/>. Null if the result points at no block.</summary>
    public Transfer? Result { get; }

    /// <summary>It leaves a new block where the caller can reach it.</summary>
    public bool Allocates { get; }

    public IEnumerable<Term> Consumed => _inputs.Where(input => input.Transfer == Transfer.Consumed).Select(input => input.Pointer);

    public Transfer Of(Term? input) => IndexOf(input) is >= 0 and int index ? _inputs[index].Transfer : Transfer.Borrowed;

    private static Transfer TransferOf(MemoryObject block) => block switch
    {
        { Lifetime: Lifetime.Freed } => Transfer.Consumed,
        { Exposure: >= Exposure.Escaped } => Transfer.Stored,
        { Exposure: Exposure.ContentsEscaped } => Transfer.ContentsStored,
        _ => Transfer.Borrowed,
    };

    private int IndexOf(Term? pointer) => _inputs.FindIndex(input => input.Pointer == pointer);

    private void Note(Term pointer, Transfer transfer)
    {
        if (transfer > Of(pointer))
        {
            _inputs.RemoveAll(input => input.Pointer == pointer);
            _inputs.Add((pointer, transfer));
        }
    }
}
