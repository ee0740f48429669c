using Triab.Engine.Models;
using Triab.Facts;
using Triab.Ir;

namespace Triab.Analysis.Caching;

/// <summary>
/// The hash of one function's body, and names for its parts. Neither holds a line number: only which parts share a line.
/// A part's name says what it does, not where it stands, so an edit elsewhere in the function leaves the summary's bytes alone.
/// </summary>
internal sealed class BodyPrint
{
    private readonly Fingerprints _prints;
    private readonly Definition[] _definitions;
    private readonly long[] _names;
    private readonly List<long> _variableNames = [];

    public BodyPrint(Function function, Fingerprints prints, IndirectCalls calls)
    {
        _prints = prints;
        _definitions = new Definition[function.DefinitionCount];
        _names = new long[function.DefinitionCount];
        Hash = new Walk(this, function, calls).Run();
    }

    public long Hash { get; }

    public List<SourceVariable> Variables { get; } = [];

    /// <summary>The lines that the function mentions, each once. Bodies with equal hashes have them in the same order.</summary>
    public List<(SourceFile? File, int Line)> Lines { get; } = [];

    public static long Of(IrType type) => ((long)type.Bits << 8) | (long)type.Kind;

    public static long KindOf(SourceLocation location) =>
        Digest.Of(location.IsKnown) + (2 * Digest.Of(location.File is { IsSystem: true }));

    /// <summary>An operand that is not a definition, apart from the symbol or variable that it names.</summary>
    public static long OfLiteral(Value value) => value switch
    {
        Constant constant => Digest.Mix(1, Of(value.Type), constant.Value),
        OpaqueConstant opaque => Digest.Mix(2, Of(value.Type), Digest.Of(opaque.Text)),
        SymbolAddress address => Digest.Mix(3, Of(value.Type), address.Offset),
        _ => Digest.Mix(4, Of(value.Type)),
    };

    /// <summary>Null for a definition or variable of another function.</summary>
    public long? NameOf(object part) => part switch
    {
        Definition definition when definition.Id < _names.Length && _definitions[definition.Id] == definition => _names[definition.Id],
        SourceVariable variable when Variables.IndexOf(variable) is >= 0 and int index => _variableNames[index],
        _ => null,
    };

    public object? Find(long name) =>
        Array.IndexOf(_names, name) is >= 0 and int id ? _definitions[id]
        : _variableNames.IndexOf(name) is >= 0 and int index ? Variables[index]
        : null;

    public Instruction? UserOf(Value literal) =>
        _definitions.OfType<Instruction>().FirstOrDefault(instruction => Array.IndexOf(instruction.Operands, literal) >= 0);

    private sealed class Walk(BodyPrint print, Function function, IndirectCalls calls)
    {
        private readonly Fingerprints _prints = print._prints;
        private readonly Digest _digest = new();
        private readonly UniqueNames _namer = new();
        private readonly long[] _looks = new long[function.DefinitionCount];
        private readonly Dictionary<SourceVariable, int> _variables = [];
        private readonly Dictionary<(SourceFile?, int), int> _lines = [];
        private (SourceFile? File, int Line, int Index) _lastLine = (null, -1, 0);

        public long Run()
        {
            _digest.Add(_prints.HeadOf(function), function.Blocks.Count);
            Add(function.Location);
            foreach (Parameter parameter in function.Parameters)
            {
                _digest.Add(Digest.Of(parameter.Name));
                Add(parameter.Variable);
                Name(parameter, Digest.Mix(-1, parameter.Id));
            }

            foreach (Block block in function.Blocks)
            {
                _digest.Add(Digest.Of(block.Name), block.Predecessors.Count, block.Phis.Count, block.Body.Count);
                block.Predecessors.ForEach(predecessor => _digest.Add(predecessor.Index));
                block.Phis.ForEach(Add);
                block.Body.ForEach(Add);
                Add(block.Terminator);
                _digest.Add(block.Successors.Length);
                Array.ForEach(block.Successors, successor => _digest.Add(successor.Index));
            }

            return _digest.Value;
        }

        private static long DetailOf(Instruction instruction) => instruction switch
        {
            Binary binary => Digest.Mix((long)binary.Operator, Digest.Of(binary.NoSignedWrap)),
            Compare compare => (long)compare.Comparison,
            Cast cast => (long)cast.Kind,
            Offset offset => offset.Strides.Aggregate(
                Digest.Mix(offset.Bytes, offset.TargetBytes, offset.SelectsInnerArray ? 2 : Digest.Of(offset.SelectsField)),
                (all, stride) => Digest.Mix(all, stride.Bytes, stride.Length)),
            Extract extract => extract.ByteOffset,
            Insert insert => insert.ByteOffset,
            StackSlot slot => slot.ElementBytes,
            Load load => Digest.Of(load.IsVolatile) + (2 * Digest.Of(load.IsAtomic)),
            Store store => Digest.Of(store.IsVolatile) + (2 * Digest.Of(store.IsAtomic)),
            Call call => call.ArgumentTraits.Aggregate((long)call.Traits, (all, traits) => Digest.Mix(all, (long)traits)),
            Unknown unknown => Digest.Mix(Digest.Of(unknown.Operation), Digest.Of(unknown.IsPure)),
            Switch choice => Digest.Mix([.. choice.Cases]),
            Choice choice => Digest.Mix(Digest.Of(choice.Weight?.ToString()), Digest.Of(choice.IsAllocation)),
            Return exit => exit.FinalVariables.Count,
            _ => 0,
        };

        private void Add(Instruction instruction)
        {
            long look = Digest.Mix((long)instruction.Opcode, Of(instruction.Type), DetailOf(instruction), KindOf(instruction.Location));
            SourceVariable? variable =
                (instruction as Phi)?.Variable ?? (instruction as Copy)?.Variable ?? (instruction as StackSlot)?.Variable;
            _digest.Add(look, instruction.Operands.Length);
            Add(instruction.Location);
            Add(variable);
            foreach (Value operand in instruction.Operands)
            {
                Add(operand);
            }

            foreach (SourceVariable final in (instruction as Return)?.FinalVariables ?? [])
            {
                Add(final);
            }

            if (instruction is Call call)
            {
                AddFactsOf(call);
            }

            // The first operand is the address or the callee, which is what tells most instructions apart.
            Name(instruction, Digest.Mix(look, variable is not null ? Digest.Of(variable.Name) : instruction.Operands switch
            {
                [Definition first, ..] => _looks[first.Id],
                [SymbolAddress first, ..] => _prints.NameOf(first.Symbol),
                _ => 0,
            }));
        }

        /// <summary>What the rest of the program, and types that the body does not name, say of a call.</summary>
        private void AddFactsOf(Call call)
        {
            if (call.Target is null)
            {
                PossibleTargets targets = calls.TargetsOf(call);
                _digest.Add(targets.Functions.Count, Digest.Of(targets.IsClosed));
                _digest.Add(calls.UsualTargetOf(call) is Function usual ? _prints.NameOf(usual) : 0);
                _digest.Add([.. targets.Functions.Concat(calls.AllocatorsOf(call)).Select(_prints.HeadOf)]);
            }

            for (int index = 0; index < call.Arguments.Length; index++)
            {
                bool isPointer = call.Arguments[index].Type.Kind == TypeKind.Pointer;
                _digest.Add(Digest.Of(isPointer && Prototypes.OnlyReads(call, index)));
                if (isPointer && Prototypes.MemberPassed(call, index, function.Module.Language) is Offset member)
                {
                    _digest.Add([-1, .. CppTypes.PointerOffsets(member)]);
                }
            }
        }

        private void Name(Definition definition, long look)
        {
            _looks[definition.Id] = look;
            print._definitions[definition.Id] = definition;
            print._names[definition.Id] = _namer.Next(look);
        }

        private void Add(Value operand)
        {
            _digest.Add(operand is Definition definition ? definition.Id : OfLiteral(operand));
            if (operand is SymbolAddress address)
            {
                _digest.Add(_prints.HeadOf(address.Symbol));
            }
            else if (operand is Undefined undefined)
            {
                Add(undefined.Variable);
            }
        }

        private void Add(SourceVariable? variable)
        {
            if (variable is not null && _variables.TryAdd(variable, _variables.Count))
            {
                print.Variables.Add(variable);
                print._variableNames.Add(_namer.Next(Digest.Of(variable.Name)));
                _digest.Add(Digest.Of(variable.Name), _prints.Near(variable.Type));
                Add(variable.Location);
            }

            _digest.Add(variable is null ? -1 : _variables[variable]);
        }

        private void Add(SourceLocation location)
        {
            (SourceFile? file, int line, int column) = location;
            if (line != _lastLine.Line || !ReferenceEquals(file, _lastLine.File))
            {
                if (_lines.TryAdd((file, line), _lines.Count))
                {
                    print.Lines.Add((file, line));
                    _digest.Add(Digest.Of(file?.Path), KindOf(location));
                }

                _lastLine = (file, line, _lines[(file, line)]);
            }

            _digest.Add(_lastLine.Index, column);
        }
    }
}
