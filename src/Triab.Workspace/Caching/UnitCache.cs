using System.IO.Compression;
using System.IO.Hashing;
using Triab.Analysis;
using Triab.Logic;

namespace Triab.Workspace;

/// <summary>A unit's IR, or just its hash while nobody needs the text.</summary>
internal sealed record UnitText(string Hash, ReadOnlyMemory<byte>? Text)
{
    public static UnitText Of(ReadOnlyMemory<byte> text) => new($"{XxHash128.HashToUInt128(text.Span):x32}", text);
}

/// <summary>Runs clang only for the units whose inputs have changed.</summary>
internal sealed class UnitCache(Loader loader, IByteStore store)
{
    private const int LargestText = 1 << 30;

    // Brotli's quickest useful level, with its default window.
    private const int Quality = 1;
    private const int WindowBits = 22;

    private static readonly string[] ClangVariables =
    [
        "CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH", "INCLUDE", "EXTERNAL_INCLUDE", "SDKROOT", "DEVELOPER_DIR", "COMPILER_PATH",
        "MACOSX_DEPLOYMENT_TARGET", "CCC_OVERRIDE_OPTIONS", "CLANG_NO_DEFAULT_CONFIG", "SOURCE_DATE_EPOCH", "NIX_CFLAGS_COMPILE", "PWD",
    ];

    private readonly FileStates _states = new();
    private readonly Lazy<string> _compiler = new(() => Identify(loader.Clang));

    public UnitText Find(Unit unit)
    {
        if (!unit.NeedsClang)
        {
            return UnitText.Of(loader.ReadText(unit));
        }

        string? hash = BinaryFormat.Decode(store.Read(KeyOf(unit)), input =>
            StateOf(unit, UnitInputs.Read(input), hasImports: input.ReadBoolean()) == input.ReadString() ? input.ReadString() : null);
        return hash is null ? Compile(unit) : new UnitText(hash, Text: null);
    }

    /// <summary>Adds the text. If the cache has lost it the unit is compiled again, and the hash is that of the new text.</summary>
    public UnitText WithText(Unit unit, UnitText found) =>
        found.Text is not null
            ? found
            : BinaryFormat.Decode(store.Read($"ir\0{found.Hash}"), input => Expand(input, found.Hash)) ?? Compile(unit);

    private static string Identify(Clang clang)
    {
        IEnumerable<string> variables = ClangVariables.Select(name => Environment.GetEnvironmentVariable(name) ?? "");
        return string.Join('\0', [clang.Banner, Clang.StampOf(clang.Path), .. variables]);
    }

    private static UnitText? Expand(BinaryReader input, string hash)
    {
        byte[] text = GC.AllocateUninitializedArray<byte>(input.ReadBelow(LargestText + 1));
        bool isWhole = BrotliDecoder.TryDecompress(input.ReadBlob(), text, out int length) && length == text.Length;
        return isWhole && UnitText.Of(text) is var expanded && expanded.Hash == hash ? expanded : null;
    }

    /// <summary>With the source's own hash in the key, each branch of a checkout keeps its entry.</summary>
    private string KeyOf(Unit unit) => $"unit\0{_compiler.Value}\0{_states.HashOf(unit.Path)}\0{unit.Recipe}";

    /// <summary>An importer also depends on which file provides each module, and with which flags.</summary>
    private string? StateOf(Unit unit, UnitInputs inputs, bool hasImports) =>
        inputs.State(_states) is { } state ? state + (hasImports ? unit.Modules?.Identity : null) : null;

    private UnitText Compile(Unit unit)
    {
        using var trace = new InputTrace();
        ReadOnlyMemory<byte> text = loader.ReadText(unit, trace);
        var compiled = UnitText.Of(text);
        bool hasImports = trace.Imports.Count > 0;
        if (UnitInputs.Of(trace, unit, _states) is not UnitInputs inputs || StateOf(unit, inputs, hasImports) is not string state)
        {
            return compiled;
        }

        byte[] packed = GC.AllocateUninitializedArray<byte>((text.Length / 2) + 1024);
        if (BrotliEncoder.TryCompress(text.Span, packed, out int length, Quality, WindowBits))
        {
            store.Write($"ir\0{compiled.Hash}", BinaryFormat.Encode(output =>
            {
                output.WriteNumber(text.Length);
                output.WriteBlob(packed.AsSpan(0, length));
            }));
        }

        store.Write(KeyOf(unit), BinaryFormat.Encode(output =>
        {
            inputs.Write(output);
            output.Write(hasImports);
            output.Write(state);
            output.Write(compiled.Hash);
        }));
        return compiled;
    }
}
