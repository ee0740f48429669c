using Triab.Analysis.Caching;
using Triab.Engine.Models;
using Triab.Facts;
using Triab.Graphs;
using Triab.Ir;
using Triab.Logic;

namespace Triab.Analysis.Records;

/// <summary>Works out the <see cref="SymbolPrints"/> of a module, by hashing what its codecs write.</summary>
internal sealed class ModulePrints
{
    private readonly Numbering<Symbol> _symbols;
    private readonly TypePrints _types;
    private readonly Checkout _checkout;
    private readonly SymbolPrints[] _prints;

    /// <summary>Each symbol, with those that its body or initializer names.</summary>
    private readonly List<(int User, int Used)> _uses = [];

    public ModulePrints(Module module, Numbering<Symbol> symbols, TypePrints types, Checkout checkout)
    {
        (_symbols, _types, _checkout) = (symbols, types, checkout);
        var namer = new UniqueNames();
        _prints = [.. symbols.Items.Select(symbol => new SymbolPrints { Label = namer.Next(LookOf(symbol)) })];
        foreach ((int number, Symbol symbol) in symbols.Items.Index())
        {
            _prints[number] = _prints[number] with { Head = HashHead(number, symbol) };
        }

        foreach ((int number, Function function) in module.Functions.Index().Where(each => each.Item.IsDefined))
        {
            (long body, long reach) = HashBody(number, function);
            _prints[number] = _prints[number] with { Body = body, Wording = Digest.Mix(body, reach) };
        }

        FindCopies();
    }

    public SymbolPrints Of(Symbol symbol) => _prints[_symbols.NumberOf(symbol)];

    // Clang numbers string literals through the file, so a new one would rename all that follow.
    private static long LookOf(Symbol symbol) =>
        symbol is Global { Linkage: Linkage.Internal, IsStringLiteral: true, Initializer: { } text }
            ? Digest.Mix(Digest.Of(text.Bytes.Span))
            : Digest.Mix(Digest.Of(symbol.Name), Digest.Of(symbol.SourceName));

    /// <summary>A constant that the compiler made. Nothing may rest on its address, so it needs no merging.</summary>
    private static bool IsLiteral(Symbol symbol) =>
        symbol is Global { IsConstant: true } global && (global.IsStringLiteral || !global.Location.IsKnown);

    private static bool IsFromHeader(Symbol symbol) => symbol is { IsDefined: true, Location.IsKnown: true }
        and (Function or Global { IsConstant: true }) && symbol.Location.File!.Path != symbol.Module.Name;

    private long HashHead(int number, Symbol symbol)
    {
        using var output = new PrintWriter(this, number, isBody: false);
        output.Write(_prints[number].Label);
        output.Write(symbol.IsDefined);
        SymbolCodec.WriteTarget(output, symbol.Module);
        SymbolCodec.WriteHead(output, symbol);
        SymbolCodec.WriteDetails(output, symbol);
        return output.Hash;
    }

    private (long Body, long Reach) HashBody(int number, Function function)
    {
        using var output = new PrintWriter(this, number, isBody: true);
        output.WriteSymbol(function);
        output.WriteLocation(function.Location);
        SymbolCodec.WriteDetails(output, function);
        new BodyWriter(output, function).Write();

        // What types that the body does not name say of its calls.
        foreach (Call call in function.Blocks.SelectMany(block => block.Body).OfType<Call>())
        {
            for (int index = 0; index < call.Arguments.Length; index++)
            {
                bool isPointer = call.Arguments[index].Type.Kind == TypeKind.Pointer;
                output.Write(isPointer && Prototypes.OnlyReads(call, index));
                if (isPointer && Prototypes.MemberPassed(call, index, function.Module.Language) is Offset member)
                {
                    output.WriteNumbers([-1, .. CppTypes.PointerOffsets(member)]);
                }
            }
        }

        return (output.Hash, output.Reach);
    }

    /// <summary>A header's static may stand for its copies if all the statics that it leads to may, and none is a variable.</summary>
    private void FindCopies()
    {
        List<Symbol> symbols = _symbols.Items;
        List<(int, int)> edges = _uses.FindAll(use => symbols[use.User].Linkage == Linkage.Internal);
        var graph = new Digraph(symbols.Count, edges);
        Digraph users = Digraph.Reverse(graph);
        HashSet<int> bound = [.. symbols.Index().Where(each => each.Item is { Linkage: Linkage.Internal, IsDefined: true })
            .Where(each => !IsLiteral(each.Item) && !IsFromHeader(each.Item)).Select(each => each.Index)];
        var pending = new Stack<int>(bound);
        while (pending.TryPop(out int number))
        {
            Array.ForEach([.. users.Successors(number).ToArray().Where(bound.Add)], pending.Push);
        }

        // Several programs may each define one name, so a definition counts with its place.
        long OwnOf(Symbol symbol, int number) => !symbol.IsDefined || IsLiteral(symbol) ? _prints[number].Head : Digest.Mix(
            _prints[number].Head, _prints[number].Body, PathOf(symbol.Location), symbol.Location.Line);
        long[] identities = Digest.OfReach(graph, [.. symbols.Select(OwnOf)]);
        foreach ((int number, Symbol symbol) in symbols.Index())
        {
            if (symbol.Linkage == Linkage.Internal && IsFromHeader(symbol) && !IsLiteral(symbol) && !bound.Contains(number))
            {
                _prints[number] = _prints[number] with { CopyIdentity = identities[number] };
            }
        }
    }

    private long PathOf(SourceLocation location) => location.File is null ? 0 : Digest.Of(_checkout.Portable(location.File.Path));

    /// <summary>Of places it takes only which share a line, so that lines may move.</summary>
    private sealed class PrintWriter(ModulePrints prints, int user, bool isBody) : IrWriter
    {
        private readonly Numbering<(SourceFile?, int)> _lines = new();
        private (SourceFile? File, int Line, int Number) _last = (null, -1, 0);

        public long Hash => Digest.Of(Written);

        /// <summary>Stands for every type within reach of what was written.</summary>
        public long Reach { get; private set; }

        public override void WriteName(string? name) => Write(Digest.Of(name));

        public override void WriteSymbol(Symbol? symbol)
        {
            int number = prints._symbols.NumberOf(symbol!);
            prints._uses.Add((user, number));
            Write(isBody ? prints._prints[number].Head : prints._prints[number].Label);
            Reach += prints._types.Deep(symbol is Global global ? global.SourceType : ((Function)symbol!).SourceReturnType);
        }

        public override void WriteSourceType(SourceType? type)
        {
            Write(prints._types.Near(type));
            Reach += prints._types.Deep(type);
        }

        public override void WriteLocation(SourceLocation location)
        {
            this.WriteNumber(BodyParts.KindOf(location));
            if (!isBody)
            {
                return;
            }

            if (location.Line != _last.Line || !ReferenceEquals(location.File, _last.File))
            {
                _last = (location.File, location.Line, _lines.NumberOf((location.File, location.Line), out bool isNew));
                this.WriteNumbers(isNew ? [prints.PathOf(location)] : []);
            }

            this.WriteNumbers(_last.Number, location.Column);
        }
    }
}
