// Orders a matrix of correlations so that symbols which move together stand together.

function meanBetween(matrix, a, b) {
  let sum = 0;
  a.forEach((i) => b.forEach((j) => {
    sum += matrix[i][j];
  }));
  return sum / (a.length * b.length);
}

// Turns each run so that the ends which are most alike meet.
function join(matrix, a, b) {
  const turns = (run) => [run, [...run].reverse()];
  const seam = ([left, right]) => matrix[left[left.length - 1]][right[0]];
  return turns(a).flatMap((left) => turns(b).map((right) => [left, right]))
    .sort((x, y) => seam(y) - seam(x))[0].flat();
}

// The indices, by average linkage: the two most alike runs are joined until one is left.
export function clusterOrder(matrix) {
  let runs = matrix.map((row, i) => [i]);
  while (runs.length > 1) {
    let best = {mean: -Infinity};
    runs.forEach((a, i) => runs.slice(i + 1).forEach((b) => {
      const mean = meanBetween(matrix, a, b);
      best = mean > best.mean ? {mean, a, b} : best;
    }));
    runs = runs.filter((run) => run !== best.b)
      .map((run) => (run === best.a ? join(matrix, best.a, best.b) : run));
  }
  return runs[0];
}
