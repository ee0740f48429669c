using System.IO.Hashing;
using System.Runtime.CompilerServices;

namespace Triab.Workspace;

/// <summary>Tells this build of Triab from every other. No cache entry outlives a build, so formats need no versions.</summary>
internal static class BuildIdentity
{
    private const int HeadBytes = 4096;
    private const int BuildIdBytes = 20;

    public static string Current { get; } = RuntimeFeature.IsDynamicCodeSupported ? OfAssemblies() : OfExecutable(Environment.ProcessPath!);

    // The header of the ELF note in which the linker records the SHA-1 of its output.
    private static ReadOnlySpan<byte> BuildIdNote => "\x04\0\0\0\x14\0\0\0\x03\0\0\0GNU\0"u8;

    /// <summary>Hashing the whole file would be a third of a run that finds everything in the cache, so that is the last resort.</summary>
    public static string OfExecutable(string path)
    {
        try
        {
            using FileStream file = File.OpenRead(path);
            Span<byte> head = stackalloc byte[HeadBytes];
            head = head[..file.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)];
            int note = head.IndexOf(BuildIdNote);
            var hash = new XxHash128();
            hash.Append(head);
            if (note < 0 || note + BuildIdNote.Length + BuildIdBytes > head.Length)
            {
                hash.Append(file);
            }

            return $"{hash.GetCurrentHashAsUInt128()}";
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            // An executable that cannot be read shares entries with no other run.
            return $"{Guid.NewGuid()}";
        }
    }

    /// <summary>The compiler derives these ids from the assemblies' content.</summary>
    private static string OfAssemblies()
    {
        Type[] onePerAssembly =
        [
            typeof(Graphs.Digraph), typeof(Ir.Module), typeof(Logic.BinaryFormat), typeof(Formats.Llvm.LlvmReader),
            typeof(Facts.LinkedProgram), typeof(Engine.Rule), typeof(Findings.Finding), typeof(Checking.CheckOptions),
            typeof(Analysis.Checker), typeof(Loader),
        ];
        return string.Join(' ', onePerAssembly.Select(type => type.Module.ModuleVersionId));
    }
}
