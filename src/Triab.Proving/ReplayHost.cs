using System.Text;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Ir.Interpreter;
using Triab.Proving.Paths;
using static Triab.Facts.Library.LibraryEffect;

namespace Triab.Proving;

/// <summary>Lets the concrete interpreter run a script, and records what a reader needs to follow the run.</summary>
internal sealed class ReplayHost(Script script, PathRules rules) : Host
{
    private static readonly ConcreteValue NotKnown = new(0, UndefinedBits: -1);

    private Machine? _machine;

    /// <summary>The machine of the one run that this host serves.</summary>
    public Machine Machine => _machine ??= new Machine(rules.Program.Modules, this);

    /// <summary>The branches taken, the calls that returned, and the allocations that failed, each with its value.</summary>
    public List<(Instruction At, long Value)> Trace { get; } = [];

    /// <summary>The calls that handed the program a value from outside.</summary>
    public HashSet<Call> Readings { get; } = [];

    /// <summary>A result that is not known was marked as uninitialised, so a use of such a value is no fault of the program.</summary>
    public bool HasGuessed { get; private set; }

    public override bool Choose(Choice choice) => choice switch
    {
        { IsAllocation: true } => script.NextAllocationSucceeds() || !rules.AllocationsCanFail,
        { Weight: { } weight } => (script.NextChoice() || weight.Numerator == weight.Denominator) && !weight.Numerator.IsZero,
        _ => script.NextChoice(),
    };

    public override bool AllocationFails(Call call) => rules.AllocationsCanFail && !script.NextAllocationSucceeds();

    public override ConcreteValue? CallUnknown(Memory memory, Call call, Function callee, IReadOnlyList<ConcreteValue> arguments)
    {
        LibraryFunction? row = LibraryTable.Find(callee);
        if (row is { IsExact: true } && ExactLibrary.IsReading(row, call))
        {
            // Only 0 is a pointer or a float that is sure to be possible.
            long value = script.NextValue();
            Readings.Add(call);
            return call.Type.Kind != TypeKind.Integer ? 0
                : row.Always.OfType<ReturnBetween>().FirstOrDefault() is { } range ? Math.Clamp(value, range.Min, range.Max)
                : value;
        }

        if (row is { IsExact: true, Outcomes: [] } && !ExactLibrary.NeedsAbstraction(row))
        {
            return Array.TrueForAll(row.Always, effect => Perform(effect, memory, call, arguments)) ? Guess() : null;
        }

        bool IsPlain(ConcreteValue argument, int index) => call.Arguments[index].Type.Kind != TypeKind.Pointer || argument.Bits == 0
            || memory.BlockAt(argument.Bits) is { Kind: BlockKind.Constant } || IsStream(memory, argument.Bits);
        if (!ExactCalls.MayBeHarmless(call, callee) || !arguments.Select(IsPlain).All(isPlain => isPlain))
        {
            return null;
        }

        // A function of arguments may be unable to give the value that the path wants, and so may one of the system's.
        long wanted = script.NextValue();
        bool isSystems = row is not null || callee.Location.File is { IsSystem: true };
        if (!isSystems)
        {
            ForgetSharedGlobals(memory);
        }

        if (arguments.Count == 0 && call.Type.Kind != TypeKind.Void && !isSystems)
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

    private static bool IsStream(Memory memory, long address) => memory.BlockAt(address) is { Kind: BlockKind.Opaque, Symbol: Global };

    private static string TextAt(Memory memory, long address, long limit = long.MaxValue)
    {
        var text = new StringBuilder();
        while (text.Length < limit && memory.Load(address + text.Length, IrType.Integer(8)).Bits is not 0 and long next)
        {
            text.Append((char)(byte)next);
        }

        return text.ToString();
    }

    /// <summary>For the rows that the interpreter leaves to its host: output goes nowhere, but the strings in it are read.</summary>
    /// <returns>False if the effect cannot be carried out.</returns>
    private static bool Perform(LibraryEffect effect, Memory memory, Call call, IReadOnlyList<ConcreteValue> arguments)
    {
        bool IsGiven(int argument) => argument < arguments.Count && arguments[argument].IsDefined;
        bool Reads(int argument, long limit) => IsGiven(argument) && TextAt(memory, arguments[argument].Bits, limit) is not null;
        return effect switch
        {
            Ignore or Touch or SetErrno or ReturnBetween => true,
            UseObject use => IsGiven(use.Argument) && IsStream(memory, arguments[use.Argument].Bits),
            ReadString read => Reads(read.Argument, long.MaxValue),
            UnlessNull optional => IsGiven(optional.Argument) && (arguments[optional.Argument].Bits == 0
                || Array.TrueForAll(optional.Effects, inner => Perform(inner, memory, call, arguments))),
            Print print => IsGiven(print.Format)
                && FormatArguments.Match(TextAt(memory, arguments[print.Format].Bits), call, print.Format) is { Misfit: null } format
                && format.Strings.All(text => Reads(text.Argument, text.Limit)),
            _ => false,
        };
    }

    private ConcreteValue Guess()
    {
        HasGuessed = true;
        return NotKnown;
    }

    /// <summary>Code that is not at hand can name any global that is not static, so no fault may rest on what one held before.</summary>
    private void ForgetSharedGlobals(Memory memory)
    {
        foreach (Global global in rules.Program.Modules.SelectMany(module => module.Globals)
            .Where(global => global is { IsDefined: true, IsConstant: false, Linkage: not Linkage.Internal }))
        {
            memory.BlockAt(Machine.AddressOf(global))!.UndefinedBits.Fill(byte.MaxValue);
            HasGuessed = true;
        }
    }
}
