namespace Triab.Formats.Llvm.Debugging;

/// <summary>Where each numbered metadata node is. Once filled, any thread may read it.</summary>
internal sealed class MetadataTable(byte[] text)
{
    private (int Start, int Length)[] _ranges = [];

    /// <summary>A node that is absent has no kind and no fields.</summary>
    public MetadataNode this[int id] => new((uint)id < _ranges.Length ? text.AsSpan(_ranges[id].Start, _ranges[id].Length) : []);

    public void Add(int id, int start, int end)
    {
        if (id >= _ranges.Length)
        {
            Array.Resize(ref _ranges, Math.Max(id + 1, _ranges.Length * 2));
        }

        _ranges[id] = (start, end - start);
    }

    /// <summary>Copies the nodes that types are made of, which are a small part of the text, so that the rest can be freed.</summary>
    public MetadataTable KeepTypes()
    {
        var kept = new List<int>();
        int length = 0;
        for (int id = 0; id < _ranges.Length; id++)
        {
            MetadataNode node = this[id];
            if (node.IsTuple || node.IsType || node.Is("DISubrange"u8) || node.Is("DINamespace"u8) || node.Is("DIFile"u8))
            {
                kept.Add(id);
                length += _ranges[id].Length;
            }
        }

        byte[] copy = new byte[length];
        var table = new MetadataTable(copy) { _ranges = new (int, int)[kept.Count == 0 ? 0 : kept[^1] + 1] };
        int position = 0;
        foreach (int id in kept)
        {
            text.AsSpan(_ranges[id].Start, _ranges[id].Length).CopyTo(copy.AsSpan(position));
            table._ranges[id] = (position, _ranges[id].Length);
            position += _ranges[id].Length;
        }

        return table;
    }
}
