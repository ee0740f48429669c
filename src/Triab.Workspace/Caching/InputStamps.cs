using System.Collections.Concurrent;
using System.Text;
using Triab.Analysis;
using Triab.Analysis.Caching;
using Triab.Logic;

namespace Triab.Workspace;

/// <summary>
/// Saves a unit's inputs so that they are quick to check. A unit of the Linux kernel has a thousand headers and fifty directories in
/// which each might be, and trying those pairs costs more than all else in a run after an edit. None can have come or gone while the
/// directories list what they did, so the pairs are tried only when a listing has changed.
/// </summary>
internal sealed class InputStamps(FileStates states)
{
    // By the hash of a saved path, so that a path which many units share is decoded once.
    private readonly ConcurrentDictionary<long, long> _files = new();
    private readonly ConcurrentDictionary<long, long> _listings = new();

    /// <summary>Null if a file cannot be read.</summary>
    public byte[]? Save(UnitInputs inputs) => inputs.State(states) is string state ? Encode(inputs, state) : null;

    /// <summary>Null if an input has changed. Else the same bytes, or new ones if only a listing has.</summary>
    public byte[]? Renew(byte[] saved) => BinaryFormat.Decode(saved, input =>
    {
        if (StampOf(input.ReadBlob(), input.ReadBlob(), isRooted: input.ReadBoolean()) == input.ReadInt64())
        {
            return saved;
        }

        string state = input.ReadString();
        UnitInputs? inputs = BinaryFormat.Decode(Compression.Expand(input.ReadBlob()), full => UnitInputs.Read(full, states.Checkout));
        return inputs?.State(states) == state ? Encode(inputs, state) : null;
    });

    public string[] FilesIn(byte[] saved) =>
        BinaryFormat.Decode(saved, input => Encoding.UTF8.GetString(input.ReadBlob()).Split('\n').Select(states.Checkout.Local).ToArray())
        ?? [];

    private byte[] Encode(UnitInputs inputs, string state) => BinaryFormat.Encode(output =>
    {
        byte[] Joined(IEnumerable<string> paths) => Encoding.UTF8.GetBytes(string.Join('\n', paths.Select(states.Checkout.Portable)));
        List<string> listed = inputs.ListedDirectories(states);
        (byte[] files, byte[] directories) = (Joined(inputs.Files), Joined(listed));
        bool isExact = !inputs.Files.Concat(listed).Any(path => path.Contains('\n'))
            && listed.TrueForAll(path => states.ListingOf(path).IsKnown);
        output.WriteBlob(files);
        output.WriteBlob(directories);
        output.Write(inputs.IsRooted);
        output.Write(isExact ? StampOf(files, directories, inputs.IsRooted) : 0);
        output.Write(state);
        output.WriteBlob(Compression.Compress(BinaryFormat.Encode(full => inputs.Write(full, states.Checkout))));
    });

    private long StampOf(byte[] files, byte[] directories, bool isRooted) => Digest.Mix(
        HashEach(files, _files, path => states.HashOf(path) is UInt128 hash ? (long)hash : 0),
        HashEach(directories, _listings, path => states.ListingOf(path).Content),
        Digest.Of(isRooted ? states.Checkout.Root : null));

    private long HashEach(ReadOnlySpan<byte> paths, ConcurrentDictionary<long, long> known, Func<string, long> hashOf)
    {
        long all = 0;
        foreach (Range line in paths.Split((byte)'\n'))
        {
            long name = Digest.Of(paths[line]);
            if (!known.TryGetValue(name, out long hash))
            {
                known[name] = hash = hashOf(states.Checkout.Local(Encoding.UTF8.GetString(paths[line])));
            }

            all = Digest.Mix(all, hash);
        }

        return all;
    }
}
