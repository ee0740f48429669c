using System.Runtime.CompilerServices;
using Triab.Analysis.Records;

namespace Triab.Analysis;

/// <summary>
/// Keeps an estimate of the memory that loaded bodies and live summaries take. When that is too much they are all dropped at once, while
/// no analysis runs, so no two objects ever stand for one instruction. When that happens changes a run's time, and never its result.
/// </summary>
internal sealed class Residency
{
    private const long LeastBytes = 256L << 20;

    /// <summary>A larger program gets more room, or it would load the same modules over and over.</summary>
    private const long BytesPerModule = 512L << 10;

    /// <summary>A program with fewer definitions than its room has bytes, by this factor, stays in memory whole.</summary>
    private const int BytesPerDefinition = 400;

    private readonly IReadOnlyList<StoredModule> _modules;
    private readonly StrongBox<long> _meter = new();
    private readonly long _room;

    /// <param name="room">In bytes. Null chooses by the size of the program.</param>
    public Residency(IReadOnlyList<StoredModule> modules, long? room = null)
    {
        (_modules, _room) = (modules, room ?? Math.Max(LeastBytes, BytesPerModule * modules.Count));
        long definitions = modules.SelectMany(stored => stored.Module.Functions).Sum(function => (long)function.DefinitionCount);
        MayDrop = definitions * BytesPerDefinition > _room;
        foreach (StoredModule module in modules)
        {
            module.Meter = _meter;
        }

        // What an earlier check of the same modules loaded is on no meter.
        if (MayDrop)
        {
            DropBodies();
        }
    }

    public Checkout Checkout => _modules.Count == 0 ? Checkout.None : _modules[0].Checkout;

    public bool MayDrop { get; }

    public bool IsFull => MayDrop && Interlocked.Read(ref _meter.Value) > _room;

    public void Count(long bytes) => Interlocked.Add(ref _meter.Value, bytes);

    public void DropBodies()
    {
        foreach (StoredModule module in _modules)
        {
            module.DropCode();
        }

        _meter.Value = 0;
    }
}
