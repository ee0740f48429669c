using System.Text;
using Triab.Analysis;
using Triab.Analysis.Records;
using Triab.Ir;
using Triab.Logic;

namespace Triab.Workspace;

/// <summary>A unit's record, or just the hash of its index while nobody needs more.</summary>
internal sealed record UnitRecord(string Hash, ModuleRecord? Record)
{
    /// <summary>The files that clang read for it, if they are known. Only a resident process asks for them.</summary>
    public Lazy<string[]>? Files { get; init; }
}

/// <summary>Compiles and reads only the units whose inputs have changed. Records are stored under their own hashes.</summary>
/// <param name="store">Null for a run with no cache.</param>
internal sealed class UnitCache(Loader loader, IByteStore? store, Checkout checkout)
{
    private static readonly string[] ClangVariables =
    [
        "CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH", "INCLUDE", "EXTERNAL_INCLUDE", "SDKROOT", "DEVELOPER_DIR", "COMPILER_PATH",
        "MACOSX_DEPLOYMENT_TARGET", "CCC_OVERRIDE_OPTIONS", "CLANG_NO_DEFAULT_CONFIG", "SOURCE_DATE_EPOCH", "NIX_CFLAGS_COMPILE",
    ];

    private readonly FileStates _states = new(checkout, loader.Options.Unsaved);
    private readonly Lazy<string> _compiler = new(() => Identify(loader.Clang));

    private InputStamps Stamps => field ??= new InputStamps(_states);

    public UnitRecord Find(Unit unit)
    {
        if (store is null || !unit.NeedsClang)
        {
            return FindByText(unit);
        }

        UnitEntry? entry = BinaryFormat.Decode(store.Read(KeyOf(unit)), UnitEntry.Read);
        if (entry is null || entry.Modules != ModulesOf(unit, entry.Modules.Length > 0) || Stamps.Renew(entry.Inputs) is not byte[] inputs)
        {
            return Compile(unit);
        }

        if (inputs != entry.Inputs)
        {
            store.Write(KeyOf(unit), BinaryFormat.Encode((entry with { Inputs = inputs }).Write));
        }

        return new UnitRecord(entry.Hash, Record: null) { Files = FilesIn(inputs) };
    }

    /// <summary>If the cache has lost the record the unit is compiled again, and the hash is that of the new one.</summary>
    public (StoredModule Module, string Hash) Open(Unit unit, UnitRecord found)
    {
        byte[]? index = found.Record?.Index ?? Read("index", found.Hash);
        if (index is null)
        {
            found = Compile(unit);
            index = found.Record!.Index;
        }

        byte[]? code = found.Record?.Code;
        StoredModule? module = null;
        string hash = found.Hash;
        byte[] ReadCode() => code ?? Read("code", module!.CodeHash) ?? (code = Recover(unit, hash));
        module = new StoredModule(index, ReadCode, unit.Path, checkout);
        Keep(module);
        return (module, hash);
    }

    /// <summary>For a module that an earlier run opened, and whose code this one may read.</summary>
    public void Keep(StoredModule module) => store?.Keep($"code\0{module.CodeHash}");

    private static string Identify(Clang clang)
    {
        // Clang names its directory by PWD if that leads there, which shows only where a link is on the way.
        string? shell = Environment.GetEnvironmentVariable("PWD");
        bool isLinked = shell is not null && Path.IsPathRooted(shell) && RealPath.Of(shell) != shell;
        IEnumerable<string> variables = ClangVariables.Select(name => Environment.GetEnvironmentVariable(name) ?? "");
        return string.Join('\0', [clang.Banner, clang.ContentStamp(), isLinked ? shell : "", .. variables]);
    }

    /// <summary>An importer also depends on which file provides each module, and with which flags.</summary>
    private static string ModulesOf(Unit unit, bool hasImports) => hasImports ? $"imports {unit.Modules?.Identity}" : "";

    private Lazy<string[]> FilesIn(byte[] saved) => new(() => Stamps.FilesIn(saved));

    private byte[]? Read(string kind, string hash) =>
        store?.Read($"{kind}\0{hash}") is byte[] bytes && ModuleRecord.HashOf(bytes) == hash ? bytes : null;

    private byte[] Recover(Unit unit, string hash) => Compile(unit) is { Record: ModuleRecord record } again && again.Hash == hash
        ? record.Code
        : throw new InputException($"{unit.Name} has changed during the run, and the cache has lost what it was. Run the command again.");

    /// <summary>With the source's own hash in the key, each branch of a checkout keeps its entry.</summary>
    private string KeyOf(Unit unit) => $"unit\0{_compiler.Value}\0{_states.HashOf(unit.Path)}\0{unit.RecipeIn(checkout)}";

    /// <summary>A file of IR names its sources by full paths, which do not move with it. So this entry stays with its checkout.</summary>
    private UnitRecord FindByText(Unit unit)
    {
        ReadOnlyMemory<byte> text = loader.ReadText(unit);
        string key = store is null ? "" : $"text\0{checkout.Root}\0{unit.Path}\0{ModuleRecord.HashOf(text.Span)}";
        if (store?.Read(key) is byte[] hash)
        {
            return new UnitRecord(Encoding.UTF8.GetString(hash), Record: null);
        }

        if (Make(unit, text, out UnitRecord made))
        {
            store?.Write(key, Encoding.UTF8.GetBytes(made.Hash));
        }

        return made;
    }

    private UnitRecord Compile(Unit unit)
    {
        using var trace = new InputTrace();
        bool mayBeReused = Make(unit, loader.ReadText(unit, trace), out UnitRecord made);
        if (mayBeReused && UnitInputs.Of(trace, unit, _states) is UnitInputs inputs && Stamps.Save(inputs) is byte[] saved)
        {
            store?.Write(KeyOf(unit), BinaryFormat.Encode(new UnitEntry(saved, ModulesOf(unit, trace.Imports.Count > 0), made.Hash).Write));
            return made with { Files = FilesIn(saved) };
        }

        return made;
    }

    /// <summary>False if a fault in Triab cost a function. Such a unit is read in every run, so that the fault can be seen.</summary>
    private bool Make(Unit unit, ReadOnlyMemory<byte> text, out UnitRecord made)
    {
        Module module = Loader.Prepared(Loader.Parse(unit, text));
        var record = ModuleRecord.Of(module, checkout);
        made = new UnitRecord(ModuleRecord.HashOf(record.Index), record);
        store?.Write($"code\0{ModuleRecord.HashOf(record.Code)}", record.Code);
        store?.Write($"index\0{made.Hash}", record.Index);
        return module.Faults.Count == 0;
    }

    /// <param name="Hash">That of the record's index.</param>
    private sealed record UnitEntry(byte[] Inputs, string Modules, string Hash)
    {
        public static UnitEntry Read(BinaryReader input) => new(input.ReadBlob(), input.ReadString(), input.ReadString());

        public void Write(BinaryWriter output)
        {
            output.WriteBlob(Inputs);
            output.Write(Modules);
            output.Write(Hash);
        }
    }
}
