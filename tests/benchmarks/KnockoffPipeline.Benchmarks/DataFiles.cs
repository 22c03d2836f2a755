using System.Globalization;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Benchmarks;

internal static class DataFiles
{
    /// <summary>
    /// Writes a CSV file with six decimals. Neighbouring predictors have the correlation 0.5, and every fifth of the first
    /// fifty has an effect. Clusters of one row get no cluster column.
    /// </summary>
    public static void Write(string path, int clusters, int size, int predictors, bool shuffled = false)
    {
        var rng = new Rng(0);
        using var file = new BufferedStream(File.Create(path), 1 << 20);
        var names = Enumerable.Range(1, predictors).Select(j => $"X{j}");
        file.Write(System.Text.Encoding.ASCII.GetBytes($"{(size > 1 ? "cluster," : "")}y,{string.Join(',', names)}\n"));
        var (centres, x, line) = (new double[predictors + 1], new double[predictors], new byte[20 * (predictors + 2)]);
        foreach (var row in shuffled ? rng.Permutation(clusters * size) : Enumerable.Range(0, clusters * size))
        {
            var cluster = 1 + (row / size);
            new Rng((ulong)cluster).FillNormal(centres);
            var y = centres[^1] + rng.NextNormal();
            for (var j = 0; j < predictors; j++)
            {
                x[j] = (j > 0 ? 0.5 * x[j - 1] : 0) + (0.6 * (centres[j] + rng.NextNormal()));
                y += j < 50 && j % 5 == 0 ? 0.1 * x[j] : 0;
            }

            var length = 0;
            if (size > 1 && cluster.TryFormat(line, out length, provider: CultureInfo.InvariantCulture))
                line[length++] = (byte)',';
            Append(line, ref length, y);
            foreach (var value in x)
                Append(line, ref length, value);
            line[length - 1] = (byte)'\n';
            file.Write(line, 0, length);
        }
    }

    /// <summary>Five years of each worker, a fifth of whom move to any other firm. Rows, workers and firms all have predictors.</summary>
    public static void WriteWorkers(string path, int workers, int firms)
    {
        var rng = new Rng(0);
        var ofFirms = rng.NormalMatrix(4, firms);
        using var file = new StreamWriter(path);
        file.WriteLine("worker,firm,y,X1,X2,X3,X4,W1,W2,W3,F1,F2,F3");
        for (var worker = 0; worker < workers; worker++)
        {
            var (own, firm) = (rng.NormalMatrix(4, 1)[0], rng.NextIndex(firms));
            own[2] += 0.5 * ofFirms[firm][0];
            for (var year = 0; year < 5; year++)
            {
                firm = year > 0 && rng.NextUniform() < 0.055 ? rng.NextIndex(firms) : firm;
                double[] x = [.. rng.NormalMatrix(4, 1)[0], .. own[1..], .. ofFirms[firm][1..]];
                var y = own[0] + ofFirms[firm][0] + 0.1 * (x[0] + x[4] + x[7]) + rng.NextNormal();
                var numbers = x.Prepend(y).Select(value => value.ToString("F4", CultureInfo.InvariantCulture));
                file.WriteLine($"w{worker},f{firm},{string.Join(',', numbers)}");
            }
        }
    }

    /// <summary>Copies a file with its response, y, turned into whether it is above the median.</summary>
    public static void Dichotomise(string from, string to)
    {
        var rows = File.ReadLines(from).Select(line => line.Split(',')).ToList();
        var y = Array.IndexOf(rows[0], "y");
        double Response(string[] row) => double.Parse(row[y], CultureInfo.InvariantCulture);
        var median = rows.Skip(1).Select(Response).Order().ElementAt(rows.Count / 2);
        foreach (var row in rows.Skip(1))
            row[y] = Response(row) > median ? "1" : "0";
        File.WriteAllLines(to, rows.Select(row => string.Join(',', row)));
    }

    // The general formatter would take minutes over the largest file.
    private static void Append(byte[] line, ref int length, double value)
    {
        if (value < 0)
            line[length++] = (byte)'-';
        var (whole, fraction) = Math.DivRem((int)Math.Round(Math.Abs(value) * 1e6), 1_000_000);
        whole.TryFormat(line.AsSpan(length), out var digits, provider: CultureInfo.InvariantCulture);
        (1_000_000 + fraction).TryFormat(line.AsSpan(length + digits), out _, provider: CultureInfo.InvariantCulture);
        line[length + digits] = (byte)'.';
        length += digits + 7;
        line[length++] = (byte)',';
    }
}
