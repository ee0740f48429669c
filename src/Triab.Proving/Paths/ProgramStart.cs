using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Proving.Paths;

/// <summary>The state in which an entry is called. Only in <c>main</c> is anything known of it.</summary>
internal sealed class ProgramStart(Exploration paths)
{
    private const int MostInitialWords = 64;

    private TermFactory Terms => paths.Terms;

    /// <summary>Why no path of the program can be followed, if none can.</summary>
    public string? Unmodelled()
    {
        if (paths.Rules.Entry.Module.IsBigEndian)
        {
            return "big-endian memory is not modelled";
        }

        IEnumerable<Global> globals = paths.Rules.Program.Modules.SelectMany(module => module.Globals);
        return paths.Rules.StartsProgram && globals.Any(global => global.Name is "llvm.global_ctors" or "llvm.global_dtors")
            ? "code that runs before or after `main` is not followed"
            : null;
    }

    public State Create(Term[] arguments)
    {
        var state = new State(0);
        if (paths.Rules is { StartsProgram: true, IsTri: false } && arguments is [Term argumentCount, ..])
        {
            PathCondition path = default;
            Term hasName = Terms.In(argumentCount, ValueSet.Between(1, int.MaxValue));
            paths.Executor.Solver.Assume(ref path, hasName);
            state.Condition = path;
            state.History = new Decision(null, paths.Rules.Entry.Blocks[0].Terminator, hasName) { IsStated = false };
        }

        if (paths.Rules.StartsProgram)
        {
            IEnumerable<Global> globals = paths.Rules.Program.Modules.SelectMany(module => module.Globals);
            foreach (Global global in globals.Where(global => global is { IsDefined: true, IsConstant: false }))
            {
                if (paths.Rules.Program.Resolve(global) == global && !(paths.Rules.Abstracts && global.IsNeverWritten))
                {
                    Initialize(state, global);
                }
            }
        }

        return state;
    }

    private void Initialize(State state, Global global)
    {
        const int Word = 8;
        Initializer initializer = global.Initializer!;
        long size = global.Bytes ?? 0;
        long patched = initializer.Patches is [.., Patch last] ? last.Offset + last.Value.Type.Bytes : 0;
        long used = Math.Max(patched, initializer.Bytes.Span.LastIndexOfAnyExcept((byte)0) + 1);
        bool isSmall = used <= Word * MostInitialWords;
        List<Cell> cells = [];
        for (long offset = 0; isSmall && offset < Math.Min(used, size); offset = cells[^1].End)
        {
            // An address has a cell to itself, wherever it lies and however wide it is.
            long end = initializer.Patches.SelectMany(patch => new[] { patch.Offset, patch.Offset + patch.Value.Type.Bytes })
                .Where(bound => bound > offset).Append(Math.Min(offset + Word, size)).Min();
            int bytes = (int)(end - offset);
            Term value = paths.Memory.Contents.ReadInitial(global, offset, bytes) ?? paths.AnyValue(8 * bytes);
            cells.Add(new Cell(offset, bytes, value, IsSpan: false));
        }

        Variable address = paths.Executor.Symbols.AddressOf(global);
        Term backing = isSmall ? Terms.Zero : paths.AnyValue(64);
        state.Put(new MemoryObject(address, backing) { Size = Terms.Number(size), Cells = [.. cells] });
    }
}
