using Triab.Checking.Ranking;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Bounds;

/// <summary>How a value changes from one round of a loop to the next.</summary>
internal abstract record Trend
{
    /// <summary>It is <c>Now + k * Step</c> after k more rounds.</summary>
    /// <param name="Counter">The phi or the store that moves it, if only one does.</param>
    public sealed record Linear(Term Now, long Step = 0, Value? Counter = null) : Trend;

    /// <summary>It follows from the next character of a string, or else from what a call reads from a stream.</summary>
    public sealed record Character(Linear? Address, Call? Reader) : Trend;

    public sealed record Irregular : Trend;
}

/// <summary>Works out the trends of a round's values without running it, from the state that a path had at the loop's header.</summary>
internal sealed class Trends(Executor executor, Round round, State header)
{
    private const int MostValues = 200;

    private static readonly Trend Irregular = new Trend.Irregular();

    private readonly Dictionary<Value, Trend> _known = [];

    private TermFactory Terms => executor.Terms;

    /// <summary>The condition that a branch tests, and whether it is negated on the way.</summary>
    public (Value Condition, bool IsNegated) TestOf(Value condition)
    {
        bool isNegated = false;
        while (true)
        {
            (Value? inner, bool negates) = condition switch
            {
                Phi joined when !round.IsCarried(joined) => (round.Incoming(joined), false),
                Copy or Cast { Source.Type.Bits: 1 } => (((Instruction)condition).Operands[0], false),
                Binary { Operator: BinaryOperator.Xor, Right: Constant { Value: 1 }, Type.Bits: 1 } not => (not.Left, true),
                _ => (null, false),
            };
            if (inner is null || !round.Instructions.Contains((Instruction)condition))
            {
                return (condition, isNegated);
            }

            (condition, isNegated) = (inner, isNegated != negates);
        }
    }

    public Trend Of(Value value)
    {
        if (value is not Instruction instruction || !round.Instructions.Contains(instruction))
        {
            return new Trend.Linear(executor.ValueOf(header, value));
        }

        // The first answer also ends a cycle through a phi, and the count bounds the depth.
        if (_known.TryAdd(value, Irregular) && _known.Count <= MostValues && value.Type.Bits <= 64)
        {
            _known[value] = Compute(instruction);
        }

        return _known[value];
    }

    /// <summary>True if a value is made from a counter, or from a place that the loop sets. The data at a counter is neither.</summary>
    public bool MayCount(Value value)
    {
        List<Value> parts = [value];
        for (int index = 0; index < parts.Count; index++)
        {
            if (parts[index] is not Instruction part || !round.Instructions.Contains(part))
            {
                continue;
            }

            Trend trend = Of(part);
            if (parts.Count > MostValues || trend is Trend.Linear { Step: not 0 } || (trend is Trend.Irregular && part is Phi)
                || (part is Load load && Of(load.Address) is Trend.Linear { Step: 0 } && ChangersOf(load).Exists(each => each is Store)))
            {
                return true;
            }

            Value[] operands = part is Load or Phi ? [] : part.Operands;
            parts.AddRange(operands.Where(operand => !IsElementPassed(part, operand)).Except(parts).ToList());
        }

        return false;
    }

    // `fscanf(in, "%d", &values[n])` is told where to write, and not how far it may go.
    private bool IsElementPassed(Instruction user, Value operand) =>
        user is Call call && operand.Type.Kind == TypeKind.Pointer && RowOf(call) is not null;

    private Trend Compute(Instruction instruction)
    {
        switch (instruction)
        {
            case Phi carried when round.IsCarried(carried):
                return round.StepOf(carried) is long step && executor.IsUsed(carried)
                    ? new Trend.Linear(executor.ValueOf(header, carried), step, step == 0 ? null : carried)
                    : Of(round.Incoming(carried)!) as Trend.Character ?? Irregular;
            case Phi joined:
                return round.Incoming(joined) is Value incoming ? Of(incoming) : Irregular;
            case Load load:
                return Loaded(load);
            case Call call:
                return Returned(call);
            case not (Copy or Cast or Binary or Offset or Compare):
                return Irregular;
        }

        Trend[] operands = Array.ConvertAll(instruction.Operands, Of);
        return operands.All(operand => operand is Trend.Linear)
            ? Combined(instruction, [.. operands.Cast<Trend.Linear>()])
            : CharacterAmong(operands);
    }

    private static Trend CharacterAmong(Trend[] operands) =>
        Array.TrueForAll(operands, operand => operand is Trend.Character or Trend.Linear { Step: 0 })
            ? Array.Find(operands, operand => operand is Trend.Character) ?? Irregular
            : Irregular;

    private Trend Combined(Instruction instruction, Trend.Linear[] operands)
    {
        Trend.Linear first = operands[0];
        bool isFixed = Array.TrueForAll(operands, operand => operand.Step == 0);
        return (instruction, operands) switch
        {
            (Copy, _) => first,
            (Cast cast, _) when isFixed || Math.Min(cast.Type.Bits, cast.Source.Type.Bits) >= 32 =>
                first with { Now = Arithmetic.Convert(Terms, cast, first.Now) },
            (Offset offset, _) => offset.Strides.Select((stride, index) => Scaled(operands[index + 1], stride.Bytes))
                .Aggregate(first with { Now = Terms.Add(first.Now, offset.Bytes) }, Added),
            (Binary binary, [_, var second]) when isFixed => new Trend.Linear(Arithmetic.Apply(Terms, binary, first.Now, second.Now)),
            (Binary { Operator: BinaryOperator.Add }, [_, var second]) => Added(first, second),
            (Binary { Operator: BinaryOperator.Subtract }, [_, var second]) => Added(first, Scaled(second, -1)),
            (Binary { Operator: BinaryOperator.Multiply }, [_, { Now: Number factor, Step: 0 }]) => Scaled(first, factor.Constant),
            (Binary { Operator: BinaryOperator.Multiply }, [{ Now: Number factor, Step: 0 }, var second]) =>
                Scaled(second, factor.Constant),
            (Compare compare, [_, var second]) when isFixed =>
                new Trend.Linear(Arithmetic.Compare(Terms, compare.Comparison, first.Now, second.Now, Arithmetic.WidthOf(compare))),
            _ => Irregular,
        };
    }

    public Trend.Linear Scaled(Trend.Linear trend, long factor) =>
        trend with { Now = Terms.Scale(trend.Now, factor), Step = trend.Step * factor };

    public Trend.Linear Added(Trend.Linear left, Trend.Linear right) => new(
        Terms.Add(left.Now, right.Now),
        left.Step + right.Step,
        left.Step == 0 ? right.Counter : right.Step == 0 || right.Counter == left.Counter ? left.Counter : null);

    private Trend Loaded(Load load)
    {
        switch (Of(load.Address))
        {
            case Trend.Linear { Step: 1 } moving when load.Type.Bytes == 1:
                return new Trend.Character(moving, null);
            case Trend.Linear { Step: 0 } place when !load.IsVolatile
                && executor.Memory.Resolve(header, place.Now) is { Base: not null } address:
                List<Instruction> changers = ChangersOf(load);
                long? step = changers switch { [] => 0, [Store store] => round.StepOf(store), _ => null };
                if (step is null)
                {
                    return Irregular;
                }

                Term now = executor.Memory.Read(header, address, load.Type.Bytes);
                bool isAdvanced = changers is [Instruction advance] && round.Precedes(advance, load);
                return new Trend.Linear(Terms.Add(now, isAdvanced ? step.Value : 0), step.Value, changers.FirstOrDefault());
            case Trend.Character entry:
                return entry;
            default:
                return Irregular;
        }
    }

    private List<Instruction> ChangersOf(Load load)
    {
        Value? holder = Operands.StemOf(load.Address);

        // The library writes only the member that it is given.
        bool Reaches(Call call, Value argument) => Operands.StemOf(argument) == holder
            && (RowOf(call) is null || load.Address is not Offset { SelectsField: true } || argument is not Offset
                || Operands.AreSpeltAlike(argument, load.Address));
        return [.. round.Instructions.Where(instruction => instruction switch
        {
            Store store => Operands.AreSpeltAlike(store.Address, load.Address),
            Call call => call.Operands.Skip(1).Any(argument => Reaches(call, argument))
                || (holder is SymbolAddress or Load && RowOf(call) is null),
            _ => false,
        })];
    }

    private LibraryFunction? RowOf(Call call) => call.Target is Function callee ? executor.Models.Find(callee)?.Row : null;

    // A call that says how much it has read is mostly repeated until it has read enough.
    private static bool IsCounted(LibraryEffect effect) => effect is LibraryEffect.ReturnUpTo;

    private Trend Returned(Call call)
    {
        Trend[] arguments = [.. call.Operands.Skip(1).Select(Of)];
        return RowOf(call) switch
        {
            { Receives: true } row when row.Writes.HasFlag(HiddenState.StandardInput) && !row.Effects.Any(IsCounted) =>
                new Trend.Character(null, call),
            { } row when arguments is [Trend.Linear { Step: 0 } text]
                && row.Effects.Any(effect => effect is LibraryEffect.ReturnValue { Value: Quantity.StringLength }) =>
                new Trend.Linear(executor.Memory.StringLength(header, executor.Memory.Resolve(header, text.Now))),

            // The table behind `isdigit`.
            { Writes: HiddenState.None } when arguments.Length == 0 && call.Type.Kind == TypeKind.Pointer =>
                new Trend.Linear(Terms.Fresh(VariableKind.Unknown, Terms.ValidPointers)),
            _ => CharacterAmong(arguments),
        };
    }
}
