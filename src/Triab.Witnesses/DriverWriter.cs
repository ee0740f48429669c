using System.Text;
using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Witnesses;

/// <summary>
/// Writes the <c>main</c> of a witness: it allocates the scene's blocks, fills them and the globals, and calls the function.
/// </summary>
internal sealed partial class DriverWriter(Scene scene, Linking linking, Goal goal, Term[] inputs)
{
    /// <summary>The room behind a pointer to a scalar or to an unknown type, which may be an array of any length.</summary>
    private const int SpareBytes = 1024;
    private const int MostStoresWithZeros = 12;

    private readonly Dictionary<Term, Local> _locals = [];
    private readonly HashSet<string> _names = ["main", "result", "bytes", "this", goal.Root.SourceName];
    private readonly List<string> _given = [];
    private readonly List<string> _declarations = [];
    private readonly List<string> _blocks = [];
    private readonly List<string> _stores = [];

    private bool IsCpp => linking.Home.Language == SourceLanguage.Cpp;

    private string Null => IsCpp ? "nullptr" : "0";

    /// <summary>How a stub spells a value. It gets a pointer from the driver, through an array.</summary>
    public string ForStub(Term value, bool isPointer)
    {
        if (PointerIn(value) is not string pointer)
        {
            return isPointer && scene[value] != 0 ? $"(void *){CText.Number(scene[value])}" : CText.Number(scene[value]);
        }

        _given.Add(pointer);
        return $"{(isPointer ? "" : "(long long)")}witness_given[{_given.Count - 1}]";
    }

    public bool IsAddress(Term value) => scene.RegionOf(value) is not null || scene.Trail.Targets.ContainsKey(value);

    /// <summary>Declares a variable for each pointer. It comes before all else.</summary>
    public void AllocateBlocks()
    {
        _names.UnionWith(linking.Home.Globals.Concat<Symbol>(linking.Home.Functions).Select(symbol => symbol.SourceName));
        foreach (Term pointer in scene.Regions.SelectMany(region => region.Pointers).OrderBy(pointer => pointer.Id))
        {
            (string? name, SourceType? type) = Describe(pointer);
            string? spelling = CText.WritablePointerTo(type);
            _names.UnionWith(spelling?.Split(' ', '*') is [string typeName, ..] ? [typeName] : []);
            _locals[pointer] = new Local(FreshName(name), spelling ?? "char *", spelling is null ? null : type!.Element);
        }

        foreach (Region region in scene.Regions.OrderBy(region => region.Pointers.Min(pointer => (int?)pointer.Id)))
        {
            Allocate(region);
        }
    }

    public string Write(ResultUse use)
    {
        ILookup<Term?, Content> byHolder = scene.Contents.ToLookup(content => Memory.BaseOf(content.Address));
        HashSet<Term?> texts = [.. byHolder.Where(contents => StoreText(contents.Key!, [.. contents])).Select(contents => contents.Key)];
        foreach (Content content in scene.Contents.Where(content => !texts.Contains(Memory.BaseOf(content.Address))))
        {
            Store(content);
        }

        SetIdleCallbacks();
        List<string> call = CallOfRoot(use);
        _stores.AddRange(_given.Select((pointer, index) => $"witness_given[{index}] = (void *){pointer};"));
        var text = new StringBuilder();

        // A header may declare `main` although the unit neither defines nor calls it.
        text.Append($"#define main program_main\n#include \"{linking.Home.Name}\"\n#undef main\n");
        string body = string.Join("\n", new[] { _blocks, _stores, [.. call, "return 0;"] }.Where(part => part.Count > 0)
            .Select(part => string.Concat(part.Select(line => $"    {line}\n"))));
        string[] support =
        [
            "void *witness_block(unsigned long bytes); /* Zeroed, and never reported as a leak. */",
            "void witness_keep(void *pointer);",
            "void witness_read(void *pointer);",
            "void witness_use(long value);",
            "long witness_idle(void); /* For a callback that the path does not call. */",
            "extern void *witness_given[]; /* What the stubs hand out. */",
        ];
        IEnumerable<string> used =
            support.Where(line => body.Contains(line[line.IndexOf("witness_", StringComparison.Ordinal)..].Split('(', '[')[0]));
        string declarations = string.Concat(used.Concat(_declarations).Concat(linking.Declarations).Distinct().Select(line => line + "\n"));
        text.Append(declarations == "" ? "" : IsCpp ? $"\nextern \"C\" {{\n{declarations}}}\n" : "\n" + declarations);
        return text.Append($"\nint main({(IsCpp ? "" : "void")})\n{{\n{body}}}\n").ToString();
    }

    private string FreshName(string? wanted)
    {
        string stem = wanted == "this" ? "self" : wanted is not null && CText.IsIdentifier(wanted) ? wanted : "block";
        string name = stem;
        for (int count = 2; !_names.Add(name); count++)
        {
            name = $"{stem}_{count}";
        }

        return name;
    }

    /// <summary>The name and declared type of where a pointer comes from. Only the home unit's types are known to the driver.</summary>
    private (string? Name, SourceType? Type) Describe(Term pointer)
    {
        if (pointer is Variable { Meaning: Parameter parameter })
        {
            SourceType? type = parameter.Variable?.Type;
            bool hasKnownType = !parameter.Traits.HasFlag(ParameterTraits.ByValue) && inputs.Contains(pointer);
            return (parameter.Variable?.Name, hasKnownType ? type : null);
        }

        if (pointer is Content content && LvalueOf(content, isPointer: true) is var (lvalue, found))
        {
            string? member = lvalue?.Split('.', '>', ':')[^1];
            return (member?.Split('[') is [string array, _, ..] ? array + "_item" : member, found);
        }

        return (scene.Calls.Find(call => call.Result == pointer)?.Callee is Function callee ? callee.SourceName + "_result" : null, null);
    }

    private void Allocate(Region region)
    {
        if (region.Pointers.Count == 0 || region.Owner is { Meaning: not Symbol })
        {
            region.Pointers.ForEach(pointer => _blocks.Add($"{CText.Declare(_locals[pointer].Type, _locals[pointer].Name)} = {Null};"));
            return;
        }

        string? origin = region.Owner?.Meaning is Symbol symbol ? AddressOf(symbol) : null;
        foreach (Term pointer in region.Pointers)
        {
            Local local = _locals[pointer];
            string value = origin is null
                ? CText.Plus($"witness_block({SizeOf(region)})", -region.Low)
                : CText.Plus(origin, scene[pointer] - region.Origin);
            bool isPlain = origin is null && region.Low == 0;
            string cast = isPlain ? (IsCpp ? $"({local.Type}){value}" : value) : $"({local.Type})({value})";
            _blocks.Add($"{CText.Declare(local.Type, local.Name)} = {cast};");
            origin ??= local.Name;
        }
    }

    private string SizeOf(Region region)
    {
        Local first = _locals[region.Pointers[0]];
        bool isOneStruct =
            region is { Pointers.Count: 1, Low: 0 } && first.Element is { Kind: SourceTypeKind.Struct or SourceTypeKind.Union };
        if (isOneStruct && region.High <= first.Element!.Bytes)
        {
            return $"sizeof *{first.Name}";
        }

        long room = region.Pointers.Max(pointer => Math.Max(_locals[pointer].Element?.Bytes ?? 0, ByValueBytes(pointer)));
        long bytes = region.High - region.Low + room;
        return CText.Number((bytes + (SpareBytes * 3 / 2)) / SpareBytes * SpareBytes);
    }

    private static long ByValueBytes(Term pointer) => pointer is Variable { Meaning: Parameter parameter }
        ? Math.Max(parameter.PointeeBytes, parameter.Variable?.Type?.Element?.Bytes ?? 0)
        : 0;

    // A string literal or a function's static variable has no name. A witness that needs its address is a guess.
    private string AddressOf(Symbol symbol) =>
        symbol.Name.Contains('.', StringComparison.Ordinal) ? "witness_block(1024)" : linking.AddressOf(symbol);

    /// <summary>Null if the value is a plain number.</summary>
    private string? PointerIn(Term value)
    {
        if (!scene.Trail.Targets.TryGetValue(value, out Function? target))
        {
            return _locals.GetValueOrDefault(value)?.Name;
        }

        if (target is not null)
        {
            return AddressOf(target);
        }

        string name = StubWriter.CallbackName(scene, value);
        _declarations.Add($"void {name}(void);");
        return name;
    }

    private (string? Lvalue, SourceType Type)? LvalueOf(Content content, bool isPointer)
    {
        Term holder = Memory.BaseOf(content.Address)!;
        long offset = scene[content.Address] - scene[holder];
        if (holder is Variable { Meaning: Global global })
        {
            return linking.IsAtHome(global) && CText.MemberAt(global.SourceType, offset, content.Bytes, isPointer) is var (member, type)
                ? (member is null ? null : Linking.NameOf(global) + member, type)
                : null;
        }

        if (_locals.GetValueOrDefault(holder) is not { Element: SourceType element } local)
        {
            return null;
        }

        bool hasFlexibleTail = offset >= 0 && element.Fields is [.., { Type: { Kind: SourceTypeKind.Array, Bytes: 0 } }];
        long index = hasFlexibleTail ? 0 : (long)Math.Floor((double)offset / element.Bytes);
        if (CText.MemberAt(element, offset - (index * element.Bytes), content.Bytes, isPointer) is not var (path, found))
        {
            return null;
        }

        string lvalue = index == 0 && path is ['.', ..] ? $"{local.Name}->{path[1..]}" : $"{local.Name}[{index}]{path}";
        return (path is null ? null : lvalue, found);
    }

    private void Store(Content content)
    {
        Term holder = Memory.BaseOf(content.Address)!;
        var global = (holder as Variable)?.Meaning as Global;
        long offset = scene[content.Address] - scene[holder];
        if (global is null ? !_locals.ContainsKey(holder) : IsInitial(global, offset, content))
        {
            return;
        }

        string Start() => global is null ? _locals[holder].Name : linking.AddressOf(global);
        string? pointer = PointerIn(content);
        bool isPointer = (pointer is not null || content.IsPointer) && content.Bytes == 8;
        (string? Lvalue, SourceType Type)? member = content.Bytes == 0 ? null : LvalueOf(content, isPointer);
        if (pointer is null && scene[content] == 0 && global is null
            && (member?.Lvalue is null || scene.Contents.Count > MostStoresWithZeros))
        {
            return;
        }

        if (member is null && pointer is null && global is null && StoreBitFields(content, _locals[holder], offset))
        {
            return;
        }

        _stores.Add(content.Bytes == 0 ? $"__builtin_memset({CText.Plus(Start(), offset)}, 'a', {scene[content]});"
            : member is (string lvalue, SourceType type) ? $"{lvalue} = {Convert(content, type, $"__typeof__({lvalue})")};"
            : CText.RawStore(Start(), offset, content.Bytes, pointer ?? CText.Number(scene[content]), isPointer));
    }

    private bool IsInitial(Global global, long offset, Content content)
    {
        if (IsAddress(content) || global.Initializer?.Patches.Count > 0 || offset < 0)
        {
            return false;
        }

        ReadOnlyMemory<byte> image = global.Initializer?.Bytes ?? default;
        return Enumerable.Range(0, Math.Max(content.Bytes, 1))
            .All(index => (offset + index < image.Length ? image.Span[(int)offset + index] : 0) == (byte)(scene[content] >> (8 * index)));
    }

    /// <summary>A value as an expression of a declared type.</summary>
    /// <param name="spelling">That type, for a cast.</param>
    private string Convert(Term value, SourceType type, string spelling)
    {
        if (type.Kind is not (SourceTypeKind.Pointer or SourceTypeKind.Reference))
        {
            string number = CText.Number(scene[value], type);
            return IsCpp && type.Spelling != "int" ? $"({spelling}){number}" : number;
        }

        string? pointer = PointerIn(value);
        if (pointer is null && scene[value] == 0)
        {
            return IsCpp ? Null : "(void *)0";
        }

        bool fits = _locals.GetValueOrDefault(value)?.Type is string own && own == CText.WritablePointerTo(type);
        return fits ? pointer! : $"({(IsCpp ? spelling : "void *")}){pointer ?? CText.Number(scene[value])}";
    }

    /// <param name="Element">What it points at, if that is the declared type.</param>
    private sealed record Local(string Name, string Type, SourceType? Element);
}
