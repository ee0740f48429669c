using System.Text;
using Triab.Ir;
using Triab.Ir.Interpreter;
using Triab.Proving.Paths;

namespace Triab.Proving;

/// <summary>Lets the concrete interpreter run a script, and records what a reader needs to follow the run.</summary>
internal sealed class ReplayHost(Script script, bool allocationsCanFail) : Host
{
    private static readonly ConcreteValue NotKnown = new(0, UndefinedBits: -1);

    /// <summary>The branches taken, the calls that returned, and the allocations that failed, each with its value.</summary>
    public List<(Instruction At, long Value)> Trace { get; } = [];

    /// <summary>The calls that handed the program a value from outside.</summary>
    public HashSet<Call> Readings { get; } = [];

    /// <summary>A result that is not known was marked as uninitialised, so a use of such a value is no fault of the program.</summary>
    public bool HasGuessed { get; private set; }

    public override bool Choose(Choice choice) => choice switch
    {
        { IsAllocation: true } => script.NextAllocationSucceeds() || !allocationsCanFail,
        { Weight: { } weight } => (script.NextChoice() || weight.Numerator == weight.Denominator) && !weight.Numerator.IsZero,
        _ => script.NextChoice(),
    };

    public override bool AllocationFails(Call call) => allocationsCanFail && !script.NextAllocationSucceeds();

    public override ConcreteValue? CallUnknown(Memory memory, Call call, Function callee, IReadOnlyList<ConcreteValue> arguments)
    {
        if (ExactPolicy.IsNondeterministic(callee))
        {
            // Only 0 is a pointer or a float that is sure to be possible.
            long value = script.NextValue();
            Readings.Add(call);
            return call.Type.Kind != TypeKind.Integer ? 0 : callee.Name.StartsWith('_') ? value : value & int.MaxValue;
        }

        IEnumerable<long> pointers = arguments.Where((_, index) => call.Arguments[index].Type.Kind == TypeKind.Pointer)
            .Select(each => each.Bits);
        if (ExactPolicy.HasModel(callee))
        {
            return Print(memory, callee, [.. pointers]);
        }

        if (!ExactPolicy.MayBeHarmless(call, callee)
            || pointers.Any(pointer => pointer != 0 && memory.BlockAt(pointer)?.Kind != BlockKind.Constant))
        {
            return null;
        }

        // A function of arguments may be unable to give the value that the path wants.
        long wanted = script.NextValue();
        if (arguments.Count == 0 && call.Type.Kind != TypeKind.Void)
        {
            Readings.Add(call);
            return wanted;
        }

        return call.Type.Kind == TypeKind.Void ? 0 : Guess();
    }

    public override ConcreteValue? EvaluateUnknown(Value unknown, IReadOnlyList<ConcreteValue> operands) =>
        unknown is Unknown { IsPure: false } ? null : Guess();

    public override void Observe(Instruction instruction, ConcreteValue value)
    {
        if (instruction is Branch or Switch or Choice or Call)
        {
            Trace.Add((instruction, value.Bits));
        }
    }

    private static string TextAt(Memory memory, long address)
    {
        var text = new StringBuilder();
        while (memory.Load(address + text.Length, IrType.Integer(8)).Bits is not 0 and long next)
        {
            text.Append((char)(byte)next);
        }

        return text.ToString();
    }

    private ConcreteValue Guess()
    {
        HasGuessed = true;
        return NotKnown;
    }

    /// <summary>Output goes nowhere, but the strings in it are read.</summary>
    private ConcreteValue? Print(Memory memory, Function callee, long[] pointers)
    {
        pointers = callee.Name is "fprintf" or "perror" && pointers is [0, .. var rest] ? rest : pointers;
        string format = pointers.Length == 0 ? "" : TextAt(memory, pointers[0]);
        if (format.Contains("%n", StringComparison.Ordinal))
        {
            return null;
        }

        if (format.Split("%s").Length == pointers.Length)
        {
            Array.ForEach(pointers, pointer => TextAt(memory, pointer));
        }

        return Guess();
    }
}
