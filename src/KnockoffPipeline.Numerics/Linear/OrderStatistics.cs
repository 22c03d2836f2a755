namespace KnockoffPipeline.Numerics;

/// <summary>Single ranks without a sort. The runtime's sort of doubles is compiled at first use, which a short run feels.</summary>
internal static class OrderStatistics
{
    /// <summary>The value at a place, from 0, of the rising order (Hoare, 1961). It reorders the values.</summary>
    public static double At(double[] values, int place)
    {
        var (low, high) = (0, values.Length - 1);
        while (low < high)
        {
            var (pivot, left, right) = (values[place], low, high);
            while (left <= right)
            {
                while (values[left] < pivot)
                    left++;
                while (values[right] > pivot)
                    right--;
                if (left <= right)
                    (values[left], values[right], left, right) = (values[right], values[left], left + 1, right - 1);
            }

            (low, high) = (right < place ? left : low, place < left ? right : high);
        }

        return values[place];
    }
}
