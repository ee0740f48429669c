using Triab.Ir;
using Triab.Ir.Interpreter;
using Triab.Logic.Linear;
using Triab.Logic.Pure;
using Triab.Proving;
using Triab.Proving.Contracts;
using Triab.Proving.Invariants;
using Triab.Proving.Paths;
using Triab.Proving.Shapes;

namespace Triab.Analysis.Tests.Proving;

/// <summary>Runs a function on the concrete interpreter from random inputs that have no more than its precondition asks for.</summary>
internal sealed class ContractOracle(InvariantPolicy proof, Contract contract, int seed)
{
    private const int Runs = 30;
    private const int Word = 8;

    private readonly Random _random = new(seed);
    private readonly ReplayHost _host = new(new RandomScript(seed), proof.Rules) { StepLimit = 5000 };
    private Valuation _values;

    private Memory Memory => _host.Machine.Memory;

    /// <summary>
    /// Null if the function is not proved. Otherwise the faults that runs from its preconditions have, of which there must be none.
    /// </summary>
    /// <param name="weaken">Changes each precondition once it is proved, to show that the runs can fail.</param>
    public static List<string>? Faults(
        IReadOnlyList<Module> modules, Function function, long steps, Func<Contract, Contract>? weaken = null)
    {
        var program = new ProofProgram(PathRules.Link(modules));
        var policy = new InvariantPolicy(new PathRules(program.Linked, function, default), steps);
        List<string> faults = [];
        Proof proof = new ContractSearch(policy, program.IndirectCalls).Run((contract, text) => faults.AddRange(
            Enumerable.Range(0, Runs).Select(seed => new ContractOracle(policy, weaken?.Invoke(contract) ?? contract, seed).Run())
                .Where(run => run is { Status: RunStatus.Faulted, Fault: not FaultKind.UninitializedRead })
                .Select(run => $"{run.Fault} at line {run.At.Location.Line} given {text}").Take(1)));
        return proof.Obstacle is null || faults.Count > 0 ? faults : null;
    }

    /// <summary>Turns a test round, or moves a constant by one. Gives the way back.</summary>
    public static Action Mutate(Function function, Random random)
    {
        List<(Instruction At, int Operand)> places =
        [
            .. from instruction in function.Blocks.SelectMany(block => block.Instructions)
               from operand in instruction.Operands.Index()
               where instruction is Branch
                   || operand.Item is Constant { Type: { Kind: TypeKind.Integer, Bits: > 1 }, Value: > -127 and < 127 }
               select (instruction, operand.Index),
        ];
        if (places.Count == 0)
        {
            return null;
        }

        (Instruction at, int index) = places[random.Next(places.Count)];
        if (at is Branch branch)
        {
            Array.Reverse(branch.Targets);
            return () => Array.Reverse(branch.Targets);
        }

        var old = (Constant)at.Operands[index];
        at.Operands[index] = new Constant(old.Type, old.Value + (random.Next(2) * 2) - 1);
        return () => at.Operands[index] = old;
    }

    private RunResult Run()
    {
        _values = Enumerable.Range(0, 200)
            .Select(_ => new Valuation(proof.Inputs.Variables.ToDictionary(each => (Term)each.Value, each => Pick(each.Key))))
            .FirstOrDefault(values =>
                contract.Conditions.TrueForAll(each => each.Range.Contains(Interval.Exactly(Evaluate(values, new Affine(each.Form, 0))))));
        if (_values is null || contract.Needs.SelectMany(need => need.Sizes).Any(size => Evaluate(_values, size) > 1 << 16))
        {
            return null;
        }

        foreach (Place global in contract.Needs.Select(need => need.Place).Concat(contract.Numbers).Select(place => place.Holder)
            .Where(holder => holder?.Root is Global).Distinct())
        {
            Fill(new Need(global, null), _host.Machine.AddressOf((Global)global.Root));
        }

        IEnumerable<long> arguments = proof.Rules.Entry.Parameters.Select(Place.Of).Select(place =>
            contract.NeedOf(place) is Need need ? PointerTo(need, depth: 0) : _values.Evaluate(proof.Inputs.StoredValueOf(place)));
        return _host.Machine.Run(proof.Rules.Entry, [.. arguments.Select(value => new ConcreteValue(value))]);
    }

    private static long Evaluate(Valuation values, Affine value) =>
        long.CreateSaturating(
            value.Form.Addends.Aggregate(value.Constant, (sum, each) => sum + ((Int128)each.Factor * values.Evaluate(each.Atom))));

    private long Pick(Place place)
    {
        ValueSet values = contract.Variant.Where(each => each.Tag == place).Select(each => each.Values)
            .FirstOrDefault(proof.Inputs.Variables[place].Range);
        return values.Nearest(_random.Next(4) == 0 ? _random.Next(-40, 40) : _random.Next(0, 6));
    }

    private long PointerTo(Need need, int depth, long previous = 0)
    {
        if ((need.MayBeNull || depth > 0) && _random.Next(6) < Math.Max(1, depth))
        {
            return 0;
        }

        if (!need.Targets.IsEmpty)
        {
            return _host.Machine.AddressOf(need.Targets[_random.Next(need.Targets.Length)]);
        }

        long length = need.StringAt is null ? 0
            : contract.IsRepeated(need.Place) ? _random.Next(4)
            : _values.Evaluate(proof.Inputs.Variables[need.Place.At(0, 0)]);
        long bytes = need.Before + need.Sizes.Select(size => Evaluate(_values, size)).Append(need.Bytes)
            .Append(need.StringAt + length + 1 ?? 0).Max();
        long start = (need.Family == Chunk.Borrowed ? Memory.AllocateStatic(bytes) : Memory.Allocate(bytes)).Address;
        for (long offset = 0; offset < bytes; offset++)
        {
            long letter = offset - need.Before - need.StringAt ?? -1;
            Memory.Store(start + offset, IrType.Integer(8), letter == length ? 0 : letter >= 0 ? 'a' + _random.Next(3) : _random.Next(2));
        }

        long pointer = start + need.Before;
        Fill(need, pointer);
        foreach (long link in need.Links)
        {
            Memory.Store(pointer + link, IrType.Pointer(8 * Word), PointerTo(need, depth + 1, pointer));
        }

        if (need.BackLink is long back)
        {
            Memory.Store(pointer + back, IrType.Pointer(8 * Word), previous);
        }

        return pointer;
    }

    private void Fill(Need holder, long pointer)
    {
        foreach (Place number in contract.Numbers.Where(number => number.Holder == holder.Place))
        {
            Memory.Store(pointer + number.Offset, IrType.Integer(8 * number.Bytes), _values.Evaluate(proof.Inputs.StoredValueOf(number)));
        }

        foreach (Need held in contract.HeldBy(holder.Place))
        {
            Stepping array = held.Place.Array;
            long end = array is null ? 1 : Evaluate(_values, holder.EndOf(array));
            for (long element = array?.Start ?? 0; element < end; element += array?.Stride ?? 1)
            {
                Memory.Store(pointer + element + held.Place.Offset, IrType.Pointer(8 * Word), PointerTo(held, depth: 0));
            }
        }
    }
}
