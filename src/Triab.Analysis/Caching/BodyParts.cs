using Triab.Analysis.Records;
using Triab.Ir;

namespace Triab.Analysis.Caching;

/// <summary>
/// Names the parts of a body that is in memory, so that saved summaries and findings can point at them. A part's name says what it does,
/// not where it stands, so an edit elsewhere in the function leaves the summary's bytes alone.
/// </summary>
internal sealed class BodyParts
{
    private readonly Definition[] _definitions;
    private readonly long[] _looks;
    private readonly long[] _names;
    private readonly Numbering<SourceVariable> _variables = new();
    private readonly long[] _variableNames;
    private List<(SourceFile? File, int Line)>? _lines;

    public BodyParts(Function function)
    {
        Function = function;
        _definitions = [.. function.Parameters, .. function.Blocks.SelectMany(block => block.Instructions)];
        _looks = new long[_definitions.Length];
        foreach (Definition definition in _definitions)
        {
            _looks[definition.Id] = definition is Instruction instruction ? LookOf(instruction) : Digest.Mix(-1, definition.Id);
            AddVariables(definition);
        }

        var namer = new UniqueNames();
        _names = Array.ConvertAll(_looks, namer.Next);
        _variableNames = [.. _variables.Items.Select(variable => namer.Next(Digest.Of(variable.Name)))];
    }

    /// <summary>The lines that the function mentions, each once. Bodies with equal hashes have them in the same order.</summary>
    public List<(SourceFile? File, int Line)> Lines => _lines ??=
    [
        .. _definitions.OfType<Instruction>().Select(instruction => instruction.Location).Prepend(Function.Location)
            .Concat(_variables.Items.Select(variable => variable.Location)).Select(location => (location.File, location.Line)).Distinct(),
    ];

    private Function Function { get; }

    public static long KindOf(SourceLocation location) =>
        Digest.Of(location.IsKnown) + (2 * Digest.Of(location.File is { IsSystem: true }));

    /// <summary>Null for a definition or variable of another function.</summary>
    public long? NameOf(object part) => part switch
    {
        Definition definition when definition.Id < _names.Length && _definitions[definition.Id] == definition => _names[definition.Id],
        SourceVariable variable when _variables.Find(variable) is int number => _variableNames[number],
        _ => null,
    };

    public object? Find(long name) =>
        Array.IndexOf(_names, name) is >= 0 and int id ? _definitions[id]
        : Array.IndexOf(_variableNames, name) is >= 0 and int number ? _variables.Items[number]
        : null;

    public Instruction? UserOf(Value literal) =>
        _definitions.OfType<Instruction>().FirstOrDefault(instruction => Array.IndexOf(instruction.Operands, literal) >= 0);

    private static SourceVariable? VariableOf(Value value) => value switch
    {
        Parameter parameter => parameter.Variable,
        Phi phi => phi.Variable,
        Copy copy => copy.Variable,
        StackSlot slot => slot.Variable,
        Undefined undefined => undefined.Variable,
        _ => null,
    };

    private void AddVariables(Definition definition)
    {
        void Add(SourceVariable? variable)
        {
            if (variable is not null)
            {
                _variables.NumberOf(variable);
            }
        }

        Add(VariableOf(definition));
        foreach (Value operand in (definition as Instruction)?.Operands ?? [])
        {
            Add((operand as Undefined)?.Variable);
        }

        foreach (SourceVariable final in (definition as Return)?.FinalVariables ?? [])
        {
            Add(final);
        }
    }

    // The first operand is the address or the callee, which is what tells most instructions apart.
    private long LookOf(Instruction instruction) => Digest.Mix(
        (long)instruction.Opcode,
        ((long)instruction.Type.Bits << 8) | (long)instruction.Type.Kind,
        (instruction as Offset)?.Bytes ?? 0,
        KindOf(instruction.Location),
        VariableOf(instruction) is SourceVariable variable ? Digest.Of(variable.Name) : instruction.Operands switch
        {
            [Definition first, ..] => _looks[first.Id],
            [SymbolAddress first, ..] => StoredSymbol.Of(first.Symbol).Prints.Label,
            _ => 0,
        });
}
