using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Bounds;

/// <summary>Finds the array that a pointer was made from. A struct's last member is none, as it may be longer than declared.</summary>
internal sealed class DeclaredArrays(Executor executor)
{
    private const int LongestDerivation = 12;
    private const int StartsKept = 8;

    /// <summary>Where each member array lay when it was last selected. Its register is gone by the time of the access.</summary>
    private readonly Dictionary<Offset, List<Term>> _starts = [];

    /// <summary>True if the declared length of the array that an instruction indexes is its real one.</summary>
    public static bool HasFixedLength(Offset subscript, Stride stride)
    {
        Value array = UseIndex.Original(subscript.Base);
        while (array is Offset { SelectsField: false } row)
        {
            array = UseIndex.Original(row.Base);
        }

        return stride.Length > 1 && subscript.Strides.Count == 1 && subscript.Bytes == 0
            && array is StackSlot or SymbolAddress or Offset { SelectsInnerArray: true };
    }

    /// <summary>The load or store that follows at once. Without one, the address may be that of the array's end.</summary>
    public static Use? UseOf(Offset subscript, Block block)
    {
        for (int index = block.Body.IndexOf(subscript) + 1; index < block.Body.Count && block.Body[index] is not Call; index++)
        {
            Instruction user = block.Body[index];
            Value? address = user is Load or Store ? user.Operands[0] : null;
            while (address != subscript && address is Offset or Copy or Cast)
            {
                address = ((Instruction)address).Operands[0];
            }

            if (address == subscript)
            {
                return new Use(user is Load ? EventKind.Read : EventKind.Written, user, user.Operands[0]);
            }
        }

        return null;
    }

    /// <summary>True for <c>x = a[i]; if (i &gt;= LENGTH) return;</c>, where the test is one of the next two.</summary>
    public static bool IsTestedLater(Offset subscript, Stride stride, Block block)
    {
        bool IsLengthTest(Block next) => next.Terminator is Branch { Condition: Compare { Right: Constant bound } test }
            && PointerFates.Strip(test.Left) == PointerFates.Strip(subscript.Operands[1]) && test.Comparison switch
            {
                Comparison.SignedLess or Comparison.UnsignedLess or Comparison.SignedGreaterOrEqual or Comparison.UnsignedGreaterOrEqual =>
                    bound.Value == stride.Length,
                _ => false,
            };
        return IsLengthTest(block) || Array.Exists(block.Successors, next => next.Predecessors.Count == 1 && IsLengthTest(next));
    }

    public void NoteStart(Offset member, Term start)
    {
        if (!_starts.TryGetValue(member, out List<Term>? starts))
        {
            _starts[member] = starts = [];
        }

        if (!starts.Remove(start) && starts.Count == StartsKept)
        {
            starts.RemoveAt(0);
        }

        starts.Add(start);
    }

    /// <summary>The same access within the member array that its pointer comes from; null if it comes from none.</summary>
    public Access? Narrow(State state, Access access)
    {
        if (MemberBehind(access.Use.Subject) is not Offset member || !_starts.TryGetValue(member, out List<Term>? starts))
        {
            return null;
        }

        // Other paths may have selected the array of another element.
        Term? nearest = null;
        bool IsInside(Term? offset) => offset is Number { Constant: >= 0 } && offset.Constant < member.TargetBytes;
        foreach (Address start in starts.Select(start => executor.Memory.Resolve(state, start)).Reverse())
        {
            Term offset = executor.Terms.Subtract(access.Offset, executor.Memory.OffsetOf(start));
            if (start.Base == access.Block.Base && !IsInside(nearest)
                && (nearest is null || offset.Size < nearest.Size || IsInside(offset)))
            {
                nearest = offset;
            }
        }

        MemoryObject array = access.Block with { Size = executor.Terms.Number(member.TargetBytes) };
        return nearest is null ? null : access with { Block = array, Offset = nearest, IsInArray = true, Array = member };
    }

    // The address of the whole array, `&s->first`, is how code clears a run of members. Only its first element's is bound to it.
    private Offset? MemberBehind(Value? pointer)
    {
        Activation activation = executor.Current;
        bool isElement = false;
        for (int count = 0; count < LongestDerivation; count++)
        {
            switch (pointer)
            {
                case Offset { SelectsField: true } member:
                    return member.SelectsInnerArray && isElement ? member : null;
                case Offset or Copy or Cast { Kind: CastKind.Reinterpret }:
                    isElement |= pointer is Offset;
                    pointer = ((Instruction)pointer).Operands[0];
                    break;
                case Phi { Operands: [Value first, Value second] } walker when IsStepFrom(first, walker) || IsStepFrom(second, walker):
                    pointer = IsStepFrom(first, walker) ? second : first;
                    break;
                case Parameter parameter when activation is { Site: CallSite site, Caller: Activation caller }
                    && parameter.Id < site.Call.Arguments.Length:
                    (pointer, activation) = (site.Call.Arguments[parameter.Id], caller);
                    break;
                default:
                    return null;
            }
        }

        return null;
    }

    private static bool IsStepFrom(Value next, Phi walker) =>
        UseIndex.Original(next) is Offset { SelectsField: false } step && UseIndex.Original(step.Base) == walker;
}
