using System.Collections.Concurrent;
using Triab.Facts;
using Triab.Ir;

namespace Triab.Analysis.Caching;

/// <summary>Names a program's symbols so that the next run finds them again, and hashes what an analysis can learn of each.</summary>
internal sealed class Fingerprints
{
    private readonly LinkedProgram _program;
    private readonly IndirectCalls _calls;
    private readonly OwningFields _owning;
    private readonly Dictionary<Module, long> _modules = [];
    private readonly Dictionary<Symbol, long> _names = [];
    private readonly Dictionary<long, Symbol> _symbols = [];
    private readonly ConcurrentDictionary<Symbol, long> _heads = new();
    private readonly ConcurrentDictionary<SourceType, long> _types = new();
    private readonly ConcurrentDictionary<Function, BodyPrint> _bodies = new();
    private readonly ConcurrentDictionary<Function, long> _wordings = new();

    public Fingerprints(LinkedProgram program, IndirectCalls calls, OwningFields owning)
    {
        (_program, _calls, _owning) = (program, calls, owning);
        var namer = new UniqueNames();
        foreach (Module module in program.Modules)
        {
            long moduleName = _modules[module] = namer.Next(Digest.Of(module.Name));
            foreach (Symbol symbol in module.Functions.Concat<Symbol>(module.Globals))
            {
                bool isShared = symbol.Linkage != Linkage.Internal && program.Resolve(symbol) == symbol;
                long name = namer.Next(Digest.Mix(isShared ? 0 : moduleName, LabelOf(symbol)));
                (_names[symbol], _symbols[name]) = (name, symbol);
            }
        }
    }

    public long NameOf(Module module) => _modules[module];

    /// <summary>Zero for a symbol that no module lists.</summary>
    public long NameOf(Symbol symbol) => _names.GetValueOrDefault(symbol);

    public Symbol? Find(long name) => _symbols.GetValueOrDefault(name);

    /// <summary>All of a symbol but a function's body.</summary>
    public long HeadOf(Symbol symbol) => _heads.GetOrAdd(symbol, static (key, self) => self.HashHead(key), this);

    public BodyPrint BodyOf(Function function) =>
        _bodies.GetOrAdd(function, static (key, self) => new BodyPrint(key, self, self._calls), this);

    /// <summary>The answer to any question but <see cref="Topic.Summary"/>.</summary>
    public long Answer(Question question) => (question.Topic, question.Symbol) switch
    {
        (Topic.Resolution, Symbol symbol) => Digest.Mix(HeadOf(symbol), HeadOf(_program.Resolve(symbol))),
        (Topic.Body, Function function) => BodyOf(function).Hash,
        (Topic.Size, Function function) => Digest.Of(_program.HasAtMost(function, question.Limit)),
        (Topic.Wording, Function function) => _wordings.GetOrAdd(function, HashWording),
        (Topic.Ownership, Function function) => HashOwnership(function),
        (Topic.Usage, Function function) => HashUsage(_program.UsageOf(function)),
        _ => -1,
    };

    /// <summary>A type and what it points at. Going further would make every function depend on every struct.</summary>
    public long Near(SourceType? type) => Digest.Mix(Own(type), Own(type?.Element));

    // Clang numbers string literals through the file, so a new one would rename all that follow.
    private static long LabelOf(Symbol symbol) =>
        symbol is Global { Linkage: Linkage.Internal, IsStringLiteral: true, Initializer: { } text }
            ? Digest.Mix(Digest.Of(text.Bytes.Span))
            : Digest.Mix(Digest.Of(symbol.Name), Digest.Of(symbol.SourceName));

    private static long Outline(SourceType? type) =>
        type is null ? 0 : Digest.Mix((long)type.Kind, Digest.Of(type.Spelling), type.Bytes, Digest.Of(type.IsConst));

    private long Own(SourceType? type) => type is null ? 0 : _types.GetOrAdd(type, static key =>
    {
        var digest = new Digest();
        digest.Add(Outline(key), Outline(key.Element));
        foreach (SourceField field in key.Fields)
        {
            digest.Add(Digest.Of(field.Name), field.BitOffset, field.Bits, Outline(field.Type));
        }

        return digest.Value;
    });

    private long HashHead(Symbol symbol)
    {
        var digest = new Digest();
        Module module = symbol.Module;
        digest.Add(NameOf(symbol), LabelOf(symbol), (long)symbol.Linkage, Digest.Of(symbol.IsDefined), BodyPrint.KindOf(symbol.Location));
        digest.Add((long)module.Language, module.PointerBits, Digest.Of(module.IsBigEndian), module.VaListBytes);
        if (symbol is Function function)
        {
            digest.Add(BodyPrint.Of(function.ReturnType), Near(function.SourceReturnType), Digest.Of(function.IsVariadic));
            digest.Add((long)function.Traits, function.AllocationSize?.Size ?? -1, function.AllocationSize?.Count ?? -1);
            function.Parameters.ForEach(parameter =>
                digest.Add(BodyPrint.Of(parameter.Type), (long)parameter.Traits, parameter.PointeeBytes));
        }
        else if (symbol is Global global)
        {
            digest.Add(global.Bytes ?? -1, Digest.Of(global.IsConstant), Digest.Of(global.IsNeverWritten), Near(global.SourceType));
            digest.Add(global.Initializer is null ? 0 : Digest.Of(global.Initializer.Bytes.Span));
            foreach ((long offset, Value value) in global.Initializer?.Patches ?? [])
            {
                digest.Add(offset, BodyPrint.OfLiteral(value), value is SymbolAddress address ? NameOf(address.Symbol) : 0);
            }
        }

        return digest.Value;
    }

    private long HashUsage(Usage usage) => usage.Callers.Aggregate(
        Digest.Mix(usage.IsAddressTaken ? 2 : Digest.Of(usage.AreAllInSight), usage.TestedResults, usage.TrustedResults),
        (all, caller) => Digest.Mix(all, NameOf(caller.Function)));

    private long HashOwnership(Function function)
    {
        var digest = new Digest();
        foreach (Instruction instruction in function.Blocks.SelectMany(block => block.Body))
        {
            IEnumerable<(string Name, OwningField Field)> fields = instruction switch
            {
                Store { Stored: Constant } store when _owning.At(store.Address) is OwningField field => [("", field)],
                Call call => call.Operands.Where(operand => operand is Definition { Type.Kind: TypeKind.Pointer })
                    .SelectMany(argument => _owning.Behind(SourceNames.TypeOf(argument))),
                _ => [],
            };
            foreach ((string name, OwningField field) in fields)
            {
                digest.Add(instruction.Id, Digest.Of(name), field.Offset, NameOf(field.Maker), field.At);
            }
        }

        return digest.Value;
    }

    private long HashWording(Function function)
    {
        var digest = new Digest();
        BodyPrint body = BodyOf(function);
        digest.Add(body.Hash);
        IEnumerable<Symbol> named = function.Blocks.SelectMany(block => block.Instructions).SelectMany(instruction => instruction.Operands)
            .OfType<SymbolAddress>().Select(address => address.Symbol).Prepend(function);
        var pending = new Queue<SourceType?>(body.Variables.Select(variable => variable.Type)
            .Concat(named.Select(symbol => symbol is Global global ? global.SourceType : ((Function)symbol).SourceReturnType)));
        HashSet<SourceType> seen = [];
        while (pending.TryDequeue(out SourceType? type))
        {
            if (type is not null && seen.Add(type))
            {
                digest.Add(Own(type));
                pending.Enqueue(type.Element);
                foreach (SourceField field in type.Fields)
                {
                    pending.Enqueue(field.Type);
                }
            }
        }

        return digest.Value;
    }
}

/// <summary>Tells apart things that look alike by their order, so that adding an unlike one renames none.</summary>
internal sealed class UniqueNames
{
    private readonly Dictionary<long, int> _counts = [];

    public long Next(long look)
    {
        int earlier = _counts.GetValueOrDefault(look);
        _counts[look] = earlier + 1;
        return Digest.Mix(look, earlier);
    }
}
