namespace Triab.Analysis.Records;

/// <summary>Numbers things from zero, in the order in which they are first met.</summary>
internal sealed class Numbering<T> where T : notnull
{
    private readonly Dictionary<T, int> _numbers = [];

    public List<T> Items { get; } = [];

    public int NumberOf(T item) => NumberOf(item, out _);

    public int NumberOf(T item, out bool isNew)
    {
        isNew = !_numbers.TryGetValue(item, out int number);
        if (isNew)
        {
            _numbers[item] = number = Items.Count;
            Items.Add(item);
        }

        return number;
    }

    /// <summary>Null for one that has not been met.</summary>
    public int? Find(T item) => _numbers.TryGetValue(item, out int number) ? number : null;
}
