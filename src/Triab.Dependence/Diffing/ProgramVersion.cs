using System.Security.Cryptography;
using System.Text.RegularExpressions;
using Triab.Facts.Library;
using Triab.Ir;

namespace Triab.Dependence.Diffing;

/// <summary>A function or global as both versions know it. One that neither defines has neither member.</summary>
internal sealed class Entity(int number, Symbol? old, Symbol? @new)
{
    public int Number => number;

    public Symbol? Old => old;

    public Symbol? New => @new;

    /// <summary>The entities that change whenever this one does, and where they refer to it.</summary>
    public List<(Entity User, bool IsOld, SourceLocation At)> Users { get; } = [];
}

/// <summary>One side of a comparison: its modules, and labels for their constants that mean the same on the other side.</summary>
internal sealed partial class ProgramVersion
{
    private readonly string _root;
    private readonly IReadOnlyCollection<string>? _observed;
    private readonly ILookup<string, Symbol> _exported;
    private readonly Func<string, Entity> _external;
    private readonly Dictionary<Symbol, string> _labels = [];
    private readonly Dictionary<Module, ILookup<string, Symbol>> _byName = [];

    /// <param name="external">Gives the entity for a name that has no definition, or several.</param>
    public ProgramVersion(DiffSide side, IReadOnlyCollection<string>? observed, Func<string, Entity> external)
    {
        (Modules, _root, _observed, _external) = (side.Modules, side.Root, observed, external);
        Definitions = [.. Modules.SelectMany(SymbolsOf).Where(symbol => symbol.IsDefined && !IsLiteral(symbol))];
        _exported = Definitions.Where(symbol => symbol.Linkage != Linkage.Internal).ToLookup(symbol => symbol.Name);
        Effects = new Effects(DefinitionOf);
    }

    public IReadOnlyList<Module> Modules { get; }

    public List<Symbol> Definitions { get; }

    public Dictionary<Symbol, Entity> Entities { get; } = [];

    /// <summary>The bodies that were shown to be the same in place of some functions' own. A change spreads by what these use.</summary>
    public Dictionary<Function, Function> Inlined { get; } = [];

    public Effects Effects { get; }

    /// <summary>
    /// A string or the initial value of a local aggregate. The compiler numbers and may merge these, so only content counts.
    /// </summary>
    public static bool IsLiteral(Symbol symbol) => IsText(symbol)
        || (symbol is Global { Linkage: Linkage.Internal, IsConstant: true, IsLocalTemplate: true, Initializer.Patches: var patches }
            && !patches.Any(patch => MayNameTemplate(patch.Value)));

    public string PathOf(string path) => Path.GetRelativePath(_root, path) is var relative && relative == "." ? "" : relative;

    public List<Block> BodyOf(Function function) => Inlined.GetValueOrDefault(function, function).Blocks;

    /// <summary>The definitions that a name may be linked to.</summary>
    public IEnumerable<Symbol> Candidates(Symbol symbol) =>
        symbol.IsDefined && symbol.Linkage != Linkage.Weak ? [symbol] : _exported[symbol.Name];

    public Entity EntityOf(Symbol symbol) => Candidates(symbol).ToList() is [var only] ? Entities[only] : _external(symbol.Name);

    public string LabelOf(Symbol symbol)
    {
        if (!_labels.TryGetValue(symbol, out string? label))
        {
            string storage = symbol is Global { IsThreadLocal: true } ? " per thread" : "";
            _labels[symbol] = label = IsLiteral(symbol) ? $"literal {ContentOf((Global)symbol)}" : $"@{EntityOf(symbol).Number}{storage}";
        }

        return label;
    }

    /// <summary>Whether the symbol has no definition in any file of this version.</summary>
    public bool IsOutOfSight(Symbol symbol) => !symbol.IsDefined && !_exported.Contains(symbol.Name);

    public string OperationOf(Instruction instruction) => instruction is Call { Target: { } callee } && IsOutOfSight(callee)
        ? $"{Labels.Of(instruction)} {Labels.DeclarationOf(callee)}"
        : Labels.Of(instruction);

    /// <summary>Without the text and place that a failed <c>assert</c> prints, which change whenever a line above it does.</summary>
    public Value[] OperandsOf(Instruction instruction) =>
        instruction is Call call && ReportsFailedAssertion(call) ? [call.Callee] : instruction.Operands;

    /// <summary>For any value but a <see cref="Definition"/>.</summary>
    public string LabelOf(Value value, Module module) => $"{value.Type} " + value switch
    {
        Constant constant => $"{constant.Value}",
        SymbolAddress address => $"{LabelOf(address.Symbol)} + {address.Offset}",
        OpaqueConstant opaque =>
            "opaque " + Mention().Replace(opaque.Text, name => Find(name, module) is { } symbol ? LabelOf(symbol) : name.Value),
        _ => "undefined",
    };

    /// <summary>A .tri input that <c>run</c> takes by name goes by name.</summary>
    public static string LabelOf(Parameter parameter, Function function) =>
        parameter.IsImplicit ? $"input {parameter.Name}"
        : $"parameter {parameter.Id} {(ShowsVariables(function) ? parameter.Name : "")}";

    /// <summary>The values that a return makes visible, by name.</summary>
    public List<(string Name, Value Value)> ResultsOf(Return exit, Function function)
    {
        List<(string Name, Value Value)> results = exit.Result is null ? [] : [("return", exit.Result)];
        for (int index = 0; index < exit.FinalVariables.Count && ShowsVariables(function); index++)
        {
            if (_observed?.Contains(exit.FinalVariables[index].Name) != false)
            {
                results.Add((exit.FinalVariables[index].Name, exit.FinalValues[index]));
            }
        }

        return [.. results.OrderBy(result => result.Name, StringComparer.Ordinal)];
    }

    public string ContentOf(Global global)
    {
        (ReadOnlyMemory<byte> bytes, IReadOnlyList<Patch> patches) = global.Initializer!;
        string addresses = string.Concat(patches.Select(patch => $" [{patch.Offset} {LabelOf(patch.Value, global.Module)}]"));
        string hash = Convert.ToHexString(SHA256.HashData(bytes.Span.TrimEnd((byte)0)));
        return $"{global.Bytes} {global.IsConstant} {global.IsThreadLocal} {hash}{addresses}";
    }

    /// <summary>The symbols that a definition names, in order, with literals replaced by the symbols in them.</summary>
    public IEnumerable<(Symbol Symbol, Instruction? User, bool IsCall)> ReferencesOf(Symbol definition)
    {
        if (definition is Global global)
        {
            return global.Initializer!.Patches.SelectMany(patch => SymbolsIn(patch.Value, global.Module))
                .Select(symbol => (symbol, (Instruction?)null, false));
        }

        List<(Symbol, Instruction?, bool)> references = [];
        foreach (Instruction user in BodyOf((Function)definition).SelectMany(block => block.Instructions))
        {
            for (int index = 0; index < user.Operands.Length; index++)
            {
                foreach (Symbol symbol in SymbolsIn(user.Operands[index], definition.Module))
                {
                    references.Add((symbol, user, user is Call && index == 0));
                }
            }
        }

        return references;
    }

    private static IEnumerable<Symbol> SymbolsOf(Module module) => module.Functions.Concat<Symbol>(module.Globals);

    private static bool IsText(Symbol symbol) =>
        symbol is Global { IsConstant: true, Initializer.Patches: [] } global
        && (global.IsStringLiteral || symbol.Name.Split('.') is ["__func__" or "__FUNCTION__" or "__PRETTY_FUNCTION__", _, ..]);

    private static bool MayNameTemplate(Value value) =>
        value is SymbolAddress { Symbol: Global { IsLocalTemplate: true } }
        || (value is OpaqueConstant opaque && opaque.Text.Contains('@'));

    private static bool ShowsVariables(Function function) =>
        function is { Module.Language: SourceLanguage.Tri, ReturnType.Kind: TypeKind.Void }
        && (function.Name == Formats.Tri.TriProgram.EntryName || function.Module.Functions.Count(other => other.IsDefined) == 1);

    /// <summary>A program may use such a name itself, so the callee must be the system's and be given texts and a line.</summary>
    private bool ReportsFailedAssertion(Call call)
    {
        if (call.Target is not { } callee || !IsOutOfSight(callee))
        {
            return false;
        }

        // Some systems have these short names, with parameters that differ from one to the next, and so no row.
        bool isSystems = LibraryCalls.RowOf(call)?.ReportsAssertion == true
            || (callee is { Name: "__assert" or "_assert" or "_wassert", Location.File.IsSystem: true });
        return isSystems && call.Operands.Skip(1).Where(argument => !(argument is SymbolAddress address && IsText(address.Symbol))).ToList()
            is [Constant { Type.Kind: TypeKind.Integer }];
    }

    private Symbol? DefinitionOf(Symbol symbol) => Candidates(symbol).ToList() switch
    {
        [] => symbol,
        [var only] => only,
        _ => null,
    };

    private IEnumerable<Symbol> SymbolsIn(Value value, Module module)
    {
        IEnumerable<Symbol>? named = value switch
        {
            SymbolAddress address => [address.Symbol],
            OpaqueConstant opaque => Mention().Matches(opaque.Text).Select(name => Find(name, module)).OfType<Symbol>(),
            _ => null,
        };
        return named?.SelectMany(symbol => IsLiteral(symbol) ? ReferencesOf(symbol).Select(inner => inner.Symbol) : [symbol]) ?? [];
    }

    private Symbol? Find(Match name, Module module)
    {
        if (!_byName.TryGetValue(module, out ILookup<string, Symbol>? symbols))
        {
            _byName[module] = symbols = SymbolsOf(module).ToLookup(symbol => symbol.Name);
        }

        return symbols[name.Value[1..].Trim('"')].FirstOrDefault();
    }

    [GeneratedRegex("""@("[^"]*"|[-\w$.]+)""")]
    private static partial Regex Mention();
}
